// Puts all the dated tables of a scenario on one time axis.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "description/description.hpp"

namespace archipel {

/// The times that a forcing series covers.
struct SeriesSpan {
  Place place;
  double first;
  double last;
  bool is_linear;
  bool is_start = false;  ///< Whether only its value at the start of the run is needed.
  std::string help{};     ///< Why it is shorter than its table.
};

/// Refuses a series that leaves a part of the run without a value.
void check_covers_run(const Description& description, const SeriesSpan& span, const std::string& more_help = {});

/// Without a calendar, t = 0 is the earliest of the tables' first dates. That is known only when all have been read, so
/// a scenario whose earliest table is not the first to be read is read twice.
class DatedSeries {
 public:
  struct Entry {
    std::string table;
    double first_date;  ///< As a moment. Its row may have been left out for a gap.
    bool is_order_known;
    SeriesSpan span;
  };

  DatedSeries() = default;
  explicit DatedSeries(std::optional<double> origin) : origin_(origin) {}

  /// The calendar for a table with this first date.
  Calendar calendar_for(const Description& description, double first_date);
  void add(Entry entry) { entries_.push_back(std::move(entry)); }

  /// The moment that should have been t = 0, if it was not.
  [[nodiscard]] std::optional<double> earlier_origin() const;
  /// Once all are read: refuses those that cannot be placed or do not cover the run, and gives the notices.
  void check(Description& description) const;

 private:
  std::optional<double> origin_;
  std::vector<Entry> entries_;
};

}  // namespace archipel
