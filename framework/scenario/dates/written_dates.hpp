// Dates in expressions. 2020-03-01 is also a valid subtraction, so dates are picked out before the text is parsed.
#pragma once

#include <archipel/calendar.hpp>
#include <optional>
#include <string_view>

#include "expression/syntax.hpp"
#include "scenario/document/item.hpp"

namespace archipel {

/// The calendar of a scenario whose start is a date. What is malformed is left to the reader of `time`.
std::optional<Calendar> calendar_in(const Item& scenario);

/// As `parse`, where a date stands for its time on the calendar. What looks like a date and cannot be placed is thrown
/// as SyntaxError. More forms look like one where the value is known to be a time.
Expr parse_with_dates(std::string_view text, Names& names, const std::optional<Calendar>& calendar, bool is_time);

/// For a value that is a length of time or a count.
void refuse_if_date(const Item& item, std::string_view what);

}  // namespace archipel
