// Fills the gaps of series from their other values.
#pragma once

#include <optional>

#include "scenario/data/panel.hpp"

namespace archipel {

enum class GapRule { previous, linear };

/// The times at which every series has a value that the rule can give, and the series that narrow them most.
struct FilledSpan {
  std::size_t first = 0;
  std::size_t last = 0;
  std::size_t latest_series = 0;
  std::size_t earliest_series = 0;
  std::optional<std::size_t> empty_series{};  ///< One that has no value at all.
};

/// Gaps outside the span get the nearest value. With a period there are none: the values of the cycles before and after
/// count too.
FilledSpan fill_gaps(Panel& panel, GapRule rule, std::optional<double> period);

}  // namespace archipel
