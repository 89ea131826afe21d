// Parameters that stand for any value in a range, for code that is compiled once and then run at values of the caller's
// choice.
#pragma once

#include <archipel/varied.hpp>

#include "scenario/read.hpp"

namespace archipel {

/// The parameters become the last axes of the sweep, each with the two ends of its range.
Draft with_range_axes(Draft draft, const std::vector<Varied>& ranges);

/// The parameters become the sample, in place of the scenario's own. Each of that must be among them, or be fixed.
Draft with_range_sample(Draft draft, const std::vector<Varied>& ranges);

}  // namespace archipel
