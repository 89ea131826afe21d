#include "figures/page/date_ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace archipel::figures {
namespace {

constexpr double days_in_month = 365.2425 / 12;
constexpr double minutes_in_day = 24 * 60;

template <std::size_t size>
int first_step_from(double least, const std::array<int, size>& steps) {
  const auto found = std::ranges::lower_bound(steps, least, {}, [](int step) { return static_cast<double>(step); });
  return found != steps.end() ? *found : steps.back();
}

/// On the first day of a month, as 2020-03, or of a year, as 2020.
std::vector<Tick> month_ticks(const Calendar& calendar, const Limits& range, double least_days) {
  constexpr std::array steps{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 24000};
  const int step = first_step_from(least_days / days_in_month, steps);
  std::vector<Tick> ticks;
  for (int month = 12 * std::stoi(calendar.date_of(range.low)) / step * step;; month += step) {
    const std::string text = fmt::format("{:04}-{:02}", month / 12, month % 12 + 1);
    const std::optional<double> time = calendar.time_of(text);
    if (!time || *time > range.high) return ticks;
    if (*time >= range.low) ticks.push_back({*time, step < 12 ? text : text.substr(0, 4)});
  }
}

/// Whole days count from the start of the run, and times of day from midnight.
std::vector<Tick> minute_ticks(const Calendar& calendar, const Limits& range, double least_days) {
  constexpr std::array steps{1, 2, 5, 15, 30, 60, 180, 360, 720, 1440, 2 * 1440, 4 * 1440, 7 * 1440, 14 * 1440};
  const double step = first_step_from(least_days * minutes_in_day, steps) / minutes_in_day;
  const double midnight = calendar.time_of(calendar.date_of(0, Calendar::Detail::day)).value_or(0);
  const std::size_t length = std::string_view(step < 1 ? "2020-03-31 14:30" : "2020-03-31").size();
  std::vector<Tick> ticks;
  for (auto k = std::llround(std::ceil((range.low - midnight) / step));; ++k) {
    const double time = midnight + static_cast<double>(k) * step;
    if (time > range.high) return ticks;
    std::string text = calendar.date_of(time, Calendar::Detail::second).substr(0, length);
    std::ranges::replace(text, 'T', ' ');
    ticks.push_back({time, text});
  }
}

}  // namespace

std::vector<Tick> date_ticks(const Calendar& calendar, const Limits& range, double most) {
  if (!calendar.has_date(range.low) || !calendar.has_date(range.high)) return {};
  constexpr double fortnight = 14;
  const double least_days = (range.high - range.low) / most;
  if (least_days <= fortnight) return minute_ticks(calendar, range, least_days);
  std::vector<Tick> ticks = month_ticks(calendar, range, least_days);
  // One date alone gives no sense of the scale.
  if (ticks.size() < 2 && least_days < days_in_month) ticks = minute_ticks(calendar, range, fortnight);
  return ticks;
}

}  // namespace archipel::figures
