// Forcing series: a parameter whose value in time comes from a table.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "scenario/reading.hpp"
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

std::vector<double> numbers_of(const Table& table, std::size_t column, const std::vector<std::size_t>& rows) {
  std::vector<double> numbers;
  numbers.reserve(rows.size());
  for (const std::size_t row : rows) numbers.push_back(table.number(row, column));
  return numbers;
}

Expr interpolated(const std::vector<double>& times, const std::vector<double>& values, bool linear) {
  const std::vector<double> knots(times.begin() + 1, times.end());
  const Expr t = time_symbol();
  if (!linear) return lookup({knots, values}, t);
  std::vector<double> slopes(times.size());
  for (std::size_t i = 1; i < times.size(); ++i)
    slopes[i - 1] = (values[i] - values[i - 1]) / (times[i] - times[i - 1]);
  return lookup({knots, values}, t) + lookup({knots, slopes}, t) * (t - lookup({knots, times}, t));
}

}  // namespace

Expr read_series(Reading& reading, const Item& item, const Context& context) {
  const Keys keys(item, context.what, with_table_keys({"table", "time", "value", "between", "dates"}));
  Scope::check(time_symbol(), item.place, context);
  const Table table = reading.whole_table(keys);
  const std::vector<std::size_t> rows = reading.rows_to_keep(keys, table);
  const std::size_t time = reading.column(keys, "time", table);
  const std::size_t value = reading.column(keys, "value", table);
  const bool dated = keys.find("dates") != nullptr || !is_numeral(table.label(rows.front(), time));
  const DateColumn dates = dated ? dates_of(keys, table, time, rows) : DateColumn();
  std::vector<double> times;
  std::string origin;
  if (dated) {
    const Calendar calendar = reading.dated_series.calendar_for(reading.description, dates.moments.front());
    for (std::size_t i = 1; i < dates.moments.size(); ++i) times.push_back(calendar.time_at(dates.moments[i]));
    origin =
        ", in days from " + (calendar.time_at(dates.moments.front()) == 0 ? "its first date" : calendar.date_of(0));
  } else {
    times = numbers_of(table, time, rows);
  }
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] <= times[i - 1])
      refuse(table.place(rows[i], time), "this time is not after the one above it",
             fmt::format("Sort the rows by time, with one row for each time.{}",
                         dated ? " Write years before 1969 in full." : ""));
  }
  const bool linear =
      keys.find("between") == nullptr || keys.find("between")->as_choice("'between'", {"linear", "step"}) == 0;
  const SeriesSpan span{item.place, times.front(), times.back(), linear};
  if (dated) {
    reading.dated_series.add({table.source()->name, dates.moments.front(), dates.is_order_known, span});
  } else {
    check_covers_run(reading.description, span);
  }
  return named(fmt::format("the series '{}' of {}, {}{}", table.names()[value], keys.find("table")->text,
                           linear ? "joined by lines" : "in steps", origin),
               interpolated(times, numbers_of(table, value, rows), linear));
}

}  // namespace archipel
