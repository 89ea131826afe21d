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
  explicit ProgressReporter(Progress progress = {}) : progress_(std::move(progress)) {}

  /// Passes the share on, unless one has just been. Throws `Cancelled` once the caller has asked to stop.
  void operator()(double share) const;
  /// The same with the last share, or none, where the work can stop but does not know how far it has come.
  void poll() const { (*this)(share_); }

 private:
  Progress progress_;
  mutable std::atomic<double> share_ = std::numeric_limits<double>::quiet_NaN();
  mutable std::mutex mutex_;
  mutable std::chrono::steady_clock::time_point next_;
  mutable std::atomic<bool> is_cancelled_ = false;
};

}  // namespace archipel
