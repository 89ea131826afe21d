#include "progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

namespace archipel {

std::string duration_text(double seconds) {
  if (seconds < 9.5) return fmt::format("{:.2g} s", seconds);
  const auto whole = static_cast<long long>(std::min(seconds, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  return whole < 3600 ? fmt::format("{} min {} s", whole / 60, whole % 60)
                      : fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

bool ProgressBar::show(double share) {
  constexpr std::size_t width = 30;
  constexpr double interval = 0.2;
  if (host::InterruptGuard::signal() != 0) return false;
  if (!on_terminal_ || seconds() < next_drawing_ || share <= 0) return true;
  next_drawing_ = seconds() + interval;
  is_drawn_ = true;
  if (std::isnan(share)) {
    const std::scoped_lock lock(activity_mutex_);
    fmt::print(stderr, "\rworking for {}{}\033[K", duration_text(seconds()), activity_);
  } else {
    fmt::print(stderr, "\r[{:.<{}}] {:3.0f}%  {} left\033[K", std::string(static_cast<std::size_t>(share * width), '#'),
               width, 100 * share, duration_text(seconds() * (1 - share) / share));
  }
  return true;
}

void ProgressBar::describe(const std::string& activity) {
  const std::scoped_lock lock(activity_mutex_);
  activity_ = ": " + activity;
}

void ProgressBar::clear() {
  if (std::exchange(is_drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace archipel
