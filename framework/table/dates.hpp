// Dates as people write them: 2020-03-01, 1/3/2020, 01.03.20, 1 Mar 2020, March 1, 2020 or 2020-03, with or without a
// time of day.
#pragma once

#include <optional>
#include <vector>

#include "table/table.hpp"

namespace archipel {

enum class DateOrder { year_first, day_first, month_first };

constexpr double seconds_in_day = 86400;

struct DateColumn {
  std::vector<double> moments;  ///< In seconds since the beginning of 1970.
  bool is_order_known = true;   ///< If not, another order gives other dates with the same intervals between them.
};

/// Without an order, the dates must allow only one reading of the intervals between them.
DateColumn read_dates(const Table& table, std::size_t column, const std::vector<std::size_t>& rows,
                      std::optional<DateOrder> order);

/// The moment of a single date that leaves no doubt: it has its year in full, and that comes first or the month is
/// named.
std::optional<double> moment_in(std::string_view text);

}  // namespace archipel
