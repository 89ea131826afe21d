// The times of a table's rows, as numbers or as dates.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scenario/reading.hpp"

namespace archipel {

struct TimeColumn {
  struct Dates {
    double first;  ///< As a moment. Its row may have been left out for a gap.
    bool is_order_known;
    std::string origin;  ///< The date at t = 0, in words.
  };

  std::vector<double> times;         ///< Rising, and each once.
  std::vector<std::uint32_t> slots;  ///< For each of the rows, the position of its time among those.
  std::optional<Dates> dates;
};

/// If `are_sorted`, each row must be later than the one above it.
TimeColumn read_time_column(Reading& reading, const Keys& keys, const Table& table, std::size_t column,
                            const std::vector<std::size_t>& rows, bool are_sorted);

/// The columns of a wide table whose names are times. The slots go by those columns.
struct HeaderTimes {
  std::vector<std::size_t> columns;
  TimeColumn time;
};

/// It passes over the columns that are used for something else, and those whose names are words.
HeaderTimes read_header_times(Reading& reading, const Keys& keys, const Table& table, const std::vector<bool>& is_used);

}  // namespace archipel
