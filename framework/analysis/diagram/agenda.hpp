// Does tasks on all threads, with the result of doing them one by one.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>

namespace archipel {

/// A task has two parts. The first may run on any thread, and before its turn. It returns the second, which records
/// what was found. Those run one at a time, by stage and then in the order in which the tasks were added. So the result
/// does not depend on the threads, provided that what a task records does not depend on when its first part ran.
class Agenda {
 public:
  using Record = std::function<void()>;
  using Task = std::function<Record()>;

  /// Call it before `run`, or from a record.
  void add(int stage, Task task);
  /// Call it within `with_threads`. A task must isolate any parallel loop of its own, as the engine does.
  void run();
  /// The tasks that have not been recorded. Call it from a record.
  [[nodiscard]] std::size_t waiting() const { return entries_.size(); }

 private:
  struct Entry {
    Task task;  ///< Empty once a thread has taken it.
    Record record{};
  };

  void work(std::unique_lock<std::mutex>& lock);

  std::map<std::pair<int, std::size_t>, Entry> entries_;
  std::size_t added_ = 0;
  bool has_failed_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace archipel
