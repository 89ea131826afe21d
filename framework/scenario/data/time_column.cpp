#include "scenario/data/time_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "table/dates.hpp"

namespace archipel {
namespace {

/// The first date in the file, even if its row is left out for a gap, and then the dates of the rows.
DateColumn dates_of(const Keys& keys, const Table& table, std::size_t column, std::vector<std::size_t> rows) {
  std::optional<DateOrder> order;
  if (const Item* dates = keys.find("dates"))
    order = static_cast<DateOrder>(dates->as_choice("'dates'", {"year-first", "day-first", "month-first"}));
  std::size_t first = 0;
  while (first < rows.front() && table.is_gap(first, column)) ++first;
  rows.insert(rows.begin(), first);
  return read_dates(table, column, rows, order);
}

std::vector<double> times_of_rows(Reading& reading, const Keys& keys, const Table& table, std::size_t column,
                                  const std::vector<std::size_t>& rows, std::optional<TimeColumn::Dates>& dated) {
  std::vector<double> times;
  if (keys.find("dates") == nullptr && is_numeral(table.label(rows.front(), column))) {
    for (const std::size_t row : rows) times.push_back(table.number(row, column));
    return times;
  }
  const DateColumn dates = dates_of(keys, table, column, rows);
  const double first = std::ranges::min(dates.moments);
  const Calendar calendar = reading.dated_series.calendar_for(reading.description, first);
  for (std::size_t i = 1; i < dates.moments.size(); ++i) times.push_back(calendar.time_at(dates.moments[i]));
  dated = {first, dates.is_order_known, calendar.time_at(first) == 0 ? "its first date" : calendar.date_of(0)};
  return times;
}

}  // namespace

HeaderTimes read_header_times(Reading& reading, const Keys& keys, const Table& table,
                              const std::vector<bool>& is_used) {
  HeaderTimes found;
  std::string text = "time\n";
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (std::size_t column = 0; column < table.columns(); ++column) {
    std::string name = table.names()[column];
    if (name.size() > 1 && name.front() == 'X' && is_digit(name[1])) name.erase(0, 1);  // R's X2000.
    if (is_used[column] || name.empty() || !(is_digit(name.front()) || is_numeral(name) || moment_in(name))) continue;
    std::erase(name, '"');
    text += fmt::format("\"{}\"\n", name);
    found.columns.push_back(column);
  }
  if (found.columns.empty()) {
    refuse(table.header(), "no name in this header is a time",
           "With 'columns: time', each column of values needs a number or a date as its name, such as 2000.");
  }
  const Table times(source_from_text("the header of " + table.source()->name, text), {.wanted = {"time"}});
  std::vector<std::size_t> rows(times.rows());
  std::iota(rows.begin(), rows.end(), 0);
  found.time = read_time_column(reading, keys, times, 0, rows, false);
  std::vector<bool> is_taken(found.time.times.size());
  for (const std::size_t row : rows) {
    if (is_taken[found.time.slots[row]])
      refuse(times.place(row, 0), "this time has more than one column", "Keep one of them.");
    is_taken[found.time.slots[row]] = true;
  }
  return found;
}

// A long table repeats each time for every patch, so each spelling of a time is read once.
TimeColumn read_time_column(Reading& reading, const Keys& keys, const Table& table, std::size_t column,
                            const std::vector<std::size_t>& rows, bool are_sorted) {
  TimeColumn result;
  std::unordered_map<std::string, std::uint32_t> spellings;
  std::vector<std::size_t> first_rows;
  result.slots.reserve(rows.size());
  for (const std::size_t row : rows) {
    const auto [entry, is_new] = spellings.try_emplace(table.label(row, column), first_rows.size());
    if (is_new) first_rows.push_back(row);
    result.slots.push_back(entry->second);
  }
  const std::vector<double> spelt = times_of_rows(reading, keys, table, column, first_rows, result.dates);
  for (std::size_t i = 1; i < rows.size() && are_sorted; ++i) {
    if (spelt[result.slots[i]] > spelt[result.slots[i - 1]]) continue;
    refuse(table.place(rows[i], column), "this time is not after the one above it",
           fmt::format(
               "Sort the rows by time, with one row for each time.{} For a series in each patch, add 'patch: COLUMN'.",
               result.dates ? " Write years before 1969 in full." : ""));
  }
  result.times = spelt;
  std::ranges::sort(result.times);
  // 0.3 and 0.30000000000000004 are one time.
  const auto is_one = [&](double earlier, double later) {
    return !are_sorted && later - earlier <= instant * std::abs(later);
  };
  result.times.erase(std::unique(result.times.begin(), result.times.end(), is_one), result.times.end());
  std::vector<std::uint32_t> slot_of_spelling;
  slot_of_spelling.reserve(spelt.size());
  for (const double time : spelt)
    slot_of_spelling.push_back(
        static_cast<std::uint32_t>(std::ranges::upper_bound(result.times, time) - result.times.begin() - 1));
  for (std::uint32_t& slot : result.slots) slot = slot_of_spelling[slot];
  return result;
}

}  // namespace archipel
