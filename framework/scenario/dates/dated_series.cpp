#include "scenario/dates/dated_series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

namespace archipel {

void check_covers_run(const Description& description, const SeriesSpan& span, const std::string& more_help) {
  const double slack = description.slack_at(description.end);
  const double end = span.is_start ? description.start : description.end;
  if (span.first <= description.start + slack && (!span.is_linear || span.last >= end - slack)) return;
  refuse(span.place,
         fmt::format("this series runs from {} to {}, and the scenario from {} to {}",
                     description.time_text(span.first), description.time_text(span.last),
                     description.time_text(description.start), description.time_text(description.end)),
         "Extend the table, or change 'time'. With 'between: step' the last value holds to the end." + span.help +
             more_help);
}

Calendar DatedSeries::calendar_for(const Description& description, double first_date) {
  if (description.calendar) return *description.calendar;
  if (!origin_) origin_ = first_date;
  return Calendar(*origin_);
}

std::optional<double> DatedSeries::earlier_origin() const {
  if (!origin_) return std::nullopt;
  const double earliest = std::ranges::min_element(entries_, {}, &Entry::first_date)->first_date;
  return earliest < *origin_ ? std::optional(earliest) : std::nullopt;
}

void DatedSeries::check(Description& description) const {
  const auto is_later = [&](const Entry& entry) { return origin_ && entry.first_date > *origin_; };
  const bool are_compared = description.calendar || std::ranges::any_of(entries_, is_later);
  for (const Entry& entry : entries_) {
    if (are_compared && !entry.is_order_known) {
      refuse(entry.span.place, fmt::format("no date in {} shows which is the day and which is the month", entry.table),
             "Add 'dates: day-first', 'dates: month-first' or 'dates: year-first' beside the file's name.");
    }
  }
  for (const Entry& entry : entries_) {
    if (!is_later(entry)) {
      check_covers_run(description, entry.span);
      continue;
    }
    const Calendar calendar(*origin_);
    const std::string origin =
        fmt::format("All dated tables count the days from {}, the first date of {}.", calendar.date_of(0),
                    std::ranges::min_element(entries_, {}, &Entry::first_date)->table);
    // The user did not choose a start before this table's, so steps reach back to the origin as they reach on to the
    // end.
    SeriesSpan span = entry.span;
    const double begins = calendar.time_at(entry.first_date);
    const bool reaches_back = !span.is_linear && span.first == begins && begins > description.start;
    if (reaches_back) span.first = 0;
    check_covers_run(description, span, " " + origin);
    description.warnings.push_back(fmt::format(
        "{}: {} begins on {}, which is t = {}{}. {} To choose the first day yourself, write a date as the start time.",
        span.place.line_name(), entry.table, calendar.date_of(begins), number_text(begins),
        reaches_back ? ", and its first value is also used before that day" : "", origin));
  }
}

}  // namespace archipel
