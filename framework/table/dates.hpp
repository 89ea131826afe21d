// Dates as people write them: 2020-03-01, 1/3/2020, 01.03.20, 1 Mar 2020, March 1, 2020 or 2020-03, with or without a
// time of day.
#pragma once

#include <optional>
#include <vector>

#include "table/table.hpp"

namespace archipel {

enum class DateOrder { year_first, day_first, month_first };

/// The days from the first of the rows to each of them. Without an order, the dates must allow only one reading.
std::vector<double> days_from_first(const Table& table, std::size_t column, const std::vector<std::size_t>& rows,
                                    std::optional<DateOrder> order);

}  // namespace archipel
