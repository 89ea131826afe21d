#include "table/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <chrono>

namespace archipel {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";

/// Removes and returns the run of these characters that the text starts with.
std::string_view take(std::string_view& text, std::string_view characters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(run.size());
  return run;
}

/// A number from 0 up to `end`.
std::optional<double> below(double end, std::string_view text) {
  const std::optional<double> value = parse_number(text);
  return value && *value < end ? value : std::nullopt;
}

/// Seconds ahead of Greenwich: nothing, Z, UTC, +01, +0100 or -05:30.
std::optional<double> zone_of(std::string_view text) {
  if (text.empty() || text == "z" || text == "utc" || text == "gmt") return 0;
  const std::string_view sign = take(text, "+-");
  std::string clock(take(text, "0123456789:"));
  std::erase(clock, ':');
  const std::optional<double> value = parse_number(clock.size() == 2 ? clock + "00" : clock);
  if (sign.size() != 1 || !text.empty() || !value || (clock.size() != 2 && clock.size() != 4)) return std::nullopt;
  const auto hhmm = static_cast<int>(*value);
  const int minutes = hhmm / 100 * 60 + hhmm % 100;
  return (sign == "+" ? 60 : -60) * minutes;
}

/// 14:30, 14:30:05.2 or 2:30 pm, and then a zone.
std::optional<double> seconds_of(std::string_view text) {
  std::optional<double> hour = below(25, take(text, digits));
  take(text, ":");
  const std::optional<double> minute = below(60, take(text, digits));
  const std::optional<double> second = take(text, ":").empty() ? 0 : below(61, take(text, "0123456789."));
  text = trimmed(text);
  if (!hour || !minute || !second) return std::nullopt;
  if (text.starts_with("am") || text.starts_with("pm")) {
    if (*hour > 12) return std::nullopt;
    hour = (*hour == 12 ? 0 : *hour) + (text[0] == 'p' ? 12 : 0);
    text = trimmed(text.substr(2));
  }
  const std::optional<double> zone = zone_of(text);
  return zone ? std::optional((*hour * 60 + *minute) * 60 + *second - *zone) : std::nullopt;
}

struct Field {
  int value;
  std::size_t digits;  ///< 0 for the name of a month.
};

std::optional<Field> take_field(std::string_view& text) {
  constexpr std::array<std::string_view, 12> months{"january",   "february", "march",    "april",
                                                    "may",       "june",     "july",     "august",
                                                    "september", "october",  "november", "december"};
  if (const std::string_view number = take(text, digits); !number.empty())
    return number.size() <= 4 ? std::optional(Field{std::stoi(std::string(number)), number.size()}) : std::nullopt;
  const std::string_view name = take(text, letters);
  const auto* month = std::ranges::find_if(months, [&](std::string_view whole) { return whole.starts_with(name); });
  if (name.size() < 3 || month == months.end()) return std::nullopt;
  return Field{static_cast<int>(month - months.begin()) + 1, 0};
}

/// A date whose fields have no meaning yet.
struct Stamp {
  std::vector<Field> fields;
  double seconds = 0;
};

std::optional<Stamp> stamp_of(std::string_view written) {
  const std::string lower = lower_case(written);
  std::string_view text = lower;
  Stamp stamp;
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
    const std::size_t gap = text.find_last_of("t ", colon);
    const auto seconds = gap == std::string_view::npos ? std::nullopt : seconds_of(text.substr(gap + 1));
    if (!seconds) return std::nullopt;
    stamp.seconds = *seconds;
    text = text.substr(0, gap);
  }
  for (; !text.empty(); take(text, "-/., ")) {
    const std::optional<Field> field = take_field(text);
    if (!field || stamp.fields.size() == 3) return std::nullopt;
    stamp.fields.push_back(*field);
  }
  std::vector<Field>& fields = stamp.fields;
  if (fields.size() == 2 && fields[1].digits == 4) std::swap(fields[0], fields[1]);
  if (fields.size() == 2 && fields[0].digits == 4 && !parse_number(written)) fields.push_back({1, 1});
  return fields.size() == 3 ? std::optional(stamp) : std::nullopt;
}

/// Seconds since 1970, if the stamp is a date in this order. A year of four digits in front decides the order itself.
std::optional<double> moment_of(const Stamp& stamp, DateOrder order) {
  const std::vector<Field>& fields = stamp.fields;
  if (fields[0].digits == 4) order = DateOrder::year_first;
  const Field& year = fields[order == DateOrder::year_first ? 0 : 2];
  const Field& month = fields[order == DateOrder::month_first ? 0 : 1];
  const Field& day = fields[order == DateOrder::year_first ? 2 : order == DateOrder::day_first ? 0 : 1];
  const bool short_year = year.digits == 2 && !(order == DateOrder::year_first && month.digits == 0);
  if ((year.digits != 4 && !short_year) || day.digits == 0 || day.digits > 2 || month.digits > 2) return std::nullopt;
  const int century = !short_year ? 0 : year.value < 69 ? 2000 : 1900;  // As POSIX has it.
  const std::chrono::year_month_day date = std::chrono::year(century + year.value) / month.value / day.value;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) * seconds_in_day + stamp.seconds;
}

/// As far as the rows are dates in this order.
std::vector<double> moments_in_order(const Table& table, std::size_t column, const std::vector<std::size_t>& rows,
                                     DateOrder order) {
  std::vector<double> moments;
  for (const std::size_t row : rows) {
    const std::optional<Stamp> stamp = stamp_of(table.label(row, column));
    const std::optional<double> moment = stamp ? moment_of(*stamp, order) : std::nullopt;
    if (!moment) break;
    moments.push_back(*moment);
  }
  return moments;
}

/// The first row that two readings put at different intervals from the first date, or else the number of rows.
std::size_t first_disagreement(const std::vector<double>& one, const std::vector<double>& other) {
  std::size_t row = 0;
  while (row < one.size() && one[row] - one.front() == other[row] - other.front()) ++row;
  return row;
}

}  // namespace

std::optional<double> moment_in(std::string_view text) {
  const std::optional<Stamp> stamp = stamp_of(trimmed(text));
  if (!stamp) return std::nullopt;
  const std::vector<Field>& fields = stamp->fields;
  if (fields[0].digits == 4) return moment_of(*stamp, DateOrder::year_first);
  if (fields[2].digits != 4 || (fields[0].digits > 0 && fields[1].digits > 0)) return std::nullopt;
  return moment_of(*stamp, fields[0].digits == 0 ? DateOrder::month_first : DateOrder::day_first);
}

DateColumn read_dates(const Table& table, std::size_t column, const std::vector<std::size_t>& rows,
                      std::optional<DateOrder> order) {
  std::vector<double> best;
  bool is_order_known = true;
  DateOrder best_order = DateOrder::year_first;
  for (const DateOrder tried : {DateOrder::year_first, DateOrder::day_first, DateOrder::month_first}) {
    if (order && order != tried) continue;
    std::vector<double> moments = moments_in_order(table, column, rows, tried);
    const bool is_rival = moments.size() == rows.size() && best.size() == rows.size() && moments != best;
    if (is_rival) is_order_known = false;
    if (is_rival && first_disagreement(moments, best) < rows.size()) {
      const std::size_t row = rows[first_disagreement(moments, best)];
      refuse(table.place(row, column),
             fmt::format("no date in this column shows which is the day and which is the {} in '{}'",
                         best_order == DateOrder::year_first ? "year" : "month", table.text(row, column)),
             "Add 'dates: day-first', 'dates: month-first' or 'dates: year-first' beside the file's name.");
    }
    if (moments.size() <= best.size()) continue;
    best = std::move(moments);
    best_order = tried;
  }
  if (best.size() == rows.size()) return {std::move(best), is_order_known};
  const std::size_t row = rows[best.size()];
  refuse(table.place(row, column),
         fmt::format("'{}' is not a date{}", table.text(row, column),
                     order          ? " in the order given"
                     : best.empty() ? ""
                                    : " like those above it"),
         "Write all dates in one order, best as 2020-03-31 or 2020-03-31 14:30. Or give each time as a plain number.");
}

}  // namespace archipel
