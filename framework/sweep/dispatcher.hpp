#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>
#include <vector>

#include "sweep/sweep.hpp"

namespace archipel {

/// What the threads of a sweep share.
class Dispatcher {
 public:
  Dispatcher(RunSource& source, std::size_t workers, const SweepOptions& options)
      : source_(source), options_(options), done_(workers) {}

  [[nodiscard]] const SweepOptions& options() const { return options_; }
  RunRange take(std::size_t most) { return is_called_off_ ? RunRange() : source_.take(most, done_.size()); }

  /// Passes on how many runs a worker has done. Gives false if the sweep is to stop.
  bool report(std::size_t worker, double done) {
    if (is_called_off_ || !options_.progress) return !is_called_off_;
    try {
      if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) {
        done_[worker] = done;
        options_.progress(std::accumulate(done_.begin(), done_.end(), 0.0) / static_cast<double>(source_.expected()));
      }
    } catch (...) {
      call_off(std::current_exception());
    }
    return !is_called_off_;
  }

  /// The reason is kept until all threads have stopped. Thrown through TBB, it would cut short the steps of the others,
  /// which are about to save them.
  void call_off(const std::exception_ptr& reason) {
    if (!is_called_off_.exchange(true)) reason_ = reason;
  }
  [[nodiscard]] bool is_called_off() const { return is_called_off_; }
  void throw_if_called_off() const {
    if (reason_) std::rethrow_exception(reason_);
  }

 private:
  RunSource& source_;
  const SweepOptions& options_;
  std::mutex mutex_;
  std::vector<double> done_;
  std::atomic<bool> is_called_off_ = false;
  std::exception_ptr reason_;
};

}  // namespace archipel
