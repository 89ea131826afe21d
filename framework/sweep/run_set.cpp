#include "sweep/run_set.hpp"

#include <algorithm>

namespace archipel {

void RunSet::add(RunRange range) {
  if (range.count == 0) return;
  size_ += range.count;
  const auto before = firsts_.extract(range.first);
  const std::size_t first = before ? before.mapped() : range.first;
  const auto after = firsts_.upper_bound(range.end());
  firsts_[after != firsts_.end() && after->second == range.end() ? after->first : range.end()] = first;
}

RunRange RunSet::take(std::size_t most) {
  if (firsts_.empty()) return {};
  auto& [end, first] = *firsts_.begin();
  const RunRange taken{first, std::min(most, end - first)};
  size_ -= taken.count;
  first = taken.end();
  if (first == end) firsts_.erase(firsts_.begin());
  return taken;
}

bool RunSet::contains(std::size_t run) const {
  const auto found = firsts_.upper_bound(run);
  return found != firsts_.end() && found->second <= run;
}

std::vector<RunRange> RunSet::ranges() const {
  std::vector<RunRange> all;
  all.reserve(firsts_.size());
  for (const auto& [end, first] : firsts_) all.push_back({first, end - first});
  return all;
}

RunSet RunSet::without(const RunSet& other) const {
  RunSet rest;
  for (const auto& [end, first] : firsts_) {
    std::size_t next = first;
    for (auto cut = other.firsts_.upper_bound(first); cut != other.firsts_.end() && cut->second < end; ++cut) {
      if (cut->second > next) rest.add({next, cut->second - next});
      next = cut->first;
    }
    if (next < end) rest.add({next, end - next});
  }
  return rest;
}

}  // namespace archipel
