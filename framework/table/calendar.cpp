#include <fmt/format.h>

#include <algorithm>
#include <archipel/calendar.hpp>
#include <archipel/words.hpp>
#include <chrono>
#include <cmath>

#include "table/dates.hpp"

namespace archipel {
namespace {

using Millisecond = std::chrono::sys_time<std::chrono::milliseconds>;

Millisecond nearest_millisecond(double moment) {
  return Millisecond(std::chrono::milliseconds(std::llround(1000 * moment)));
}

}  // namespace

std::optional<Calendar> Calendar::starting_on(std::string_view date) {
  const std::optional<double> moment = moment_in(date);
  return moment ? std::optional(Calendar(*moment)) : std::nullopt;
}

std::optional<double> Calendar::time_of(std::string_view date) const {
  const std::optional<double> moment = moment_in(date);
  return moment ? std::optional(time_at(*moment)) : std::nullopt;
}

double Calendar::time_at(double moment) const { return (moment - start_) / seconds_in_day; }

bool Calendar::has_date(double time) const {
  constexpr double year_1 = -62'135'596'800;
  constexpr double year_10000 = 253'402'300'800;
  const double moment = start_ + time * seconds_in_day;
  return moment >= year_1 && moment < year_10000;
}

Calendar::Detail Calendar::detail_of(double time) const {
  if (!has_date(time)) return Detail::day;
  const Millisecond moment = nearest_millisecond(start_ + time * seconds_in_day);
  if (moment == std::chrono::floor<std::chrono::days>(moment)) return Detail::day;
  return moment == std::chrono::floor<std::chrono::seconds>(moment) ? Detail::second : Detail::millisecond;
}

std::string Calendar::date_of(double time, Detail detail) const {
  if (!has_date(time)) return number_text(time);
  const Millisecond moment = nearest_millisecond(start_ + time * seconds_in_day);
  const std::chrono::sys_days midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day day(midnight);
  const std::chrono::hh_mm_ss clock(moment - midnight);
  std::string text = fmt::format("{:04}-{:02}-{:02}", static_cast<int>(day.year()), static_cast<unsigned>(day.month()),
                                 static_cast<unsigned>(day.day()));
  if (detail >= Detail::second)
    text += fmt::format("T{:02}:{:02}:{:02}", clock.hours().count(), clock.minutes().count(), clock.seconds().count());
  if (detail == Detail::millisecond) text += fmt::format(".{:03}", clock.subseconds().count());
  return text;
}

std::string Calendar::units() const {
  std::string start = date_of(0, std::max(detail_of(0), Detail::second));
  std::ranges::replace(start, 'T', ' ');
  return "days since " + start;
}

std::size_t range_colon(std::string_view text) {
  constexpr std::size_t none = std::string_view::npos;
  const std::size_t first = text.find(':');
  if (first == none || moment_in(text)) return none;
  const auto is_one_end = [](std::string_view part) { return part.find(':') == none || moment_in(part); };
  for (std::size_t at = first; at != none; at = text.find(':', at + 1)) {
    if (is_one_end(text.substr(0, at)) && is_one_end(text.substr(at + 1))) return at;
  }
  return first;
}

}  // namespace archipel
