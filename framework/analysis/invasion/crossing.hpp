#pragma once

#include <functional>

namespace archipel::invader {

struct Trial {
  double at;
  double value;
};

/// Where a function passes 0 between two trials of opposite signs, to this relative tolerance. It takes secant steps,
/// and bisects where those leave the bracket or do not shrink (Dekker and Brent).
double crossing_between(const std::function<double(double)>& function, Trial low, Trial high, double tolerance);

}  // namespace archipel::invader
