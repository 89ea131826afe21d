#pragma once

#include <chrono>
#include <stdexcept>

namespace archipel {

/// The user has asked the program to stop.
struct Interrupted {
  int signal;
};

/// Watches over long work. On a terminal it shows a bar with the time left, and it turns Ctrl-C and SIGTERM into an
/// exception, so that files are put in order.
class Progress {
 public:
  Progress();
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void operator()(double share);
  void throw_if_interrupted() const;
  void clear();
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_drawing_ = 0.5;
  bool on_terminal_;
  bool is_drawn_ = false;
};

/// "0.31 s", "4 min 10 s"
std::string duration_text(double seconds);

}  // namespace archipel
