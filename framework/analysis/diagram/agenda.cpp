#include "analysis/diagram/agenda.hpp"

#include <algorithm>
#include <utility>

#include "sweep/threads.hpp"

namespace archipel {

void Agenda::add(int stage, Task task) { entries_.emplace(std::pair(stage, added_++), Entry{std::move(task)}); }

void Agenda::work(std::unique_lock<std::mutex>& lock) {
  while (!has_failed_ && !entries_.empty()) {
    if (entries_.begin()->second.record) {
      entries_.extract(entries_.begin()).mapped().record();
      changed_.notify_all();
      continue;
    }
    const auto free = std::ranges::find_if(entries_, [](const auto& entry) { return bool(entry.second.task); });
    if (free == entries_.end()) {
      changed_.wait(lock);
      continue;
    }
    const Task task = std::exchange(free->second.task, nullptr);
    lock.unlock();
    Record record = task();
    lock.lock();
    free->second.record = std::move(record);
  }
}

void Agenda::run() {
  side_by_side(threads_at_hand(), [this](std::size_t /*thread*/) {
    std::unique_lock lock(mutex_);
    try {
      work(lock);
    } catch (...) {
      if (!lock) lock.lock();
      has_failed_ = true;
      changed_.notify_all();
      throw;
    }
  });
}

}  // namespace archipel
