// A table of data as one number for each time, class and patch, whether the file is long or wide.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scenario/data/time_column.hpp"

namespace archipel {

struct Panel {
  std::string file;
  std::string column;  ///< Empty if the table is wide.
  std::optional<TimeColumn> time;
  std::size_t classes = 0;  ///< 0 if the values are the same for all.
  std::size_t patches = 0;
  std::vector<double> values;  ///< By time, then class, then patch. A gap or an absent row is NaN.

  /// The number of values at each time. Each of these positions has a series.
  [[nodiscard]] std::size_t width() const {
    return std::max<std::size_t>(classes, 1) * std::max<std::size_t>(patches, 1);
  }
  /// "patch Bodie and class 3"
  [[nodiscard]] std::string series_name(const Description& description, std::size_t position) const;
};

/// The keys that say how a panel is read, beside the given ones.
std::vector<std::string> with_panel_keys(const Description& description, std::vector<std::string> keys);

/// Unless gaps are allowed, it refuses an empty cell and an absent row.
Panel read_panel(Reading& reading, const Keys& keys, bool allows_gaps);

}  // namespace archipel
