#include "progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <utility>

namespace archipel {
namespace {

std::atomic<int> received = 0;

std::atomic<std::int64_t> received_at = 0;  // In milliseconds.

/// A second signal ends the program at once, unless it is the echo of the first: `timeout` sends each twice.
void note_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t time = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (received_at.compare_exchange_strong(first, time)) {
    received = signal;
  } else if (time - first > 200) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds < 9.5) return fmt::format("{:.2g} s", seconds);
  const auto whole = static_cast<long long>(std::min(seconds, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  return whole < 3600 ? fmt::format("{} min {} s", whole / 60, whole % 60)
                      : fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

Progress::Progress() : on_terminal_(isatty(STDERR_FILENO) != 0) {
  std::signal(SIGINT, note_signal);
  std::signal(SIGTERM, note_signal);
}

Progress::~Progress() {
  clear();
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGTERM, SIG_DFL);
}

void Progress::throw_if_interrupted() const {
  if (received != 0) throw Interrupted{received};
}

void Progress::operator()(double share) {
  throw_if_interrupted();
  if (!on_terminal_ || seconds() < next_drawing_ || share <= 0) return;
  constexpr std::size_t width = 30;
  share = std::min(share, 1.0);
  next_drawing_ = seconds() + 0.2;
  is_drawn_ = true;
  fmt::print(stderr, "\r[{:.<{}}] {:3.0f}%  {} left\033[K", std::string(static_cast<std::size_t>(share * width), '#'),
             width, 100 * share, duration_text(seconds() * (1 - share) / share));
}

void Progress::clear() {
  if (std::exchange(is_drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace archipel
