#pragma once

#include <archipel/caller.hpp>
#include <archipel/host.hpp>
#include <chrono>
#include <mutex>
#include <string>

namespace archipel {

/// Watches over long work. On a terminal it shows a bar with the time left. It turns Ctrl-C and SIGTERM into a request
/// to stop, so that files are put in order.
class ProgressBar {
 public:
  ProgressBar() = default;
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// For the library to call while this lives.
  Progress callback() {
    return [this](double share) { return show(share); };
  }
  /// Says what is going on, where the amount of work is not known. Any thread may call it.
  void describe(const std::string& activity);
  void clear();
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  bool show(double share);

  host::InterruptGuard guard_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_drawing_ = 0.5;
  bool on_terminal_ = host::error_output_is_terminal();
  bool is_drawn_ = false;
  std::mutex activity_mutex_;
  std::string activity_;
};

/// "0.31 s", "4 min 10 s"
std::string duration_text(double seconds);

}  // namespace archipel
