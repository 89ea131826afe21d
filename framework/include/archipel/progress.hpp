#pragma once

#include <archipel/caller.hpp>
#include <atomic>
#include <chrono>
#include <limits>
#include <mutex>

namespace archipel {

/// The working end of a `Progress`, which keeps its promises. Threads may share one.
class ProgressReporter {
 public:
  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

  explicit ProgressReporter(Progress progress = {}) : progress_(std::move(progress)) {}

  /// Passes the share on, unless one has just been. Throws `Cancelled` once the caller has asked to stop.
  void operator()(double share = unknown) const;

 private:
  Progress progress_;
  mutable std::mutex mutex_;
  mutable std::chrono::steady_clock::time_point next_;
  mutable std::atomic<bool> is_cancelled_ = false;
};

}  // namespace archipel
