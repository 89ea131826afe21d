#pragma once

#include <algorithm>
#include <mutex>
#include <utility>

#include "sweep/run_set.hpp"

namespace archipel {

/// Where a process gets its runs from. Threads call it at the same time.
class RunSource {
 public:
  virtual ~RunSource() = default;

  /// About how many runs this process will get.
  [[nodiscard]] virtual std::size_t expected() const = 0;
  /// Up to `most` runs for one of the process's `workers` threads, or none if none are left.
  virtual RunRange take(std::size_t most, std::size_t workers) = 0;
};

/// Hands out a set of runs to one or several processes.
class RunQueue : public RunSource {
 public:
  explicit RunQueue(RunSet runs, std::size_t processes = 1)
      : left_(std::move(runs)), processes_(processes), expected_((left_.size() + processes - 1) / processes) {}

  [[nodiscard]] std::size_t expected() const override { return expected_; }

  /// Ranges shrink towards the end, so that all finish together.
  RunRange take(std::size_t most, std::size_t workers) override {
    const std::scoped_lock lock(mutex_);
    return left_.take(std::min(most, left_.size() / (4 * workers * processes_) + 1));
  }

 private:
  std::mutex mutex_;
  RunSet left_;
  std::size_t processes_;
  std::size_t expected_;
};

}  // namespace archipel
