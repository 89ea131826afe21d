#include "store/resume/held_statuses.hpp"

#include <algorithm>
#include <iterator>

namespace archipel {

void HeldStatuses::add(std::uint64_t offset, std::vector<std::byte> statuses) {
  constexpr std::size_t most_bytes = std::size_t{1} << 21U;  // Memory must not grow with the number of runs.
  std::unique_lock lock(mutex_);
  held_bytes_ += sizeof(Piece) + statuses.size();
  held_.push_back({offset, std::move(statuses)});
  if (held_bytes_ < most_bytes) return;
  lock.unlock();
  release();
}

void HeldStatuses::release() {
  const std::scoped_lock release_lock(release_mutex_);
  {
    const std::scoped_lock lock(mutex_);
    due_.reserve(due_.size() + held_.size());
    std::ranges::move(held_, std::back_inserter(due_));
    held_.clear();
    held_bytes_ = 0;
  }
  if (due_.empty()) return;
  file_.sync();
  for (const Piece& piece : due_) file_.write(piece.offset, piece.statuses);
  due_.clear();
}

}  // namespace archipel
