#include "analysis/invasion/crossing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace archipel::invader {

double crossing_between(const std::function<double(double)>& function, Trial low, Trial high, double tolerance) {
  // Bisection alone would by then have narrowed the bracket to 1e-60 of its width.
  constexpr int most_trials = 200;
  // A short secant step shows convergence only if the secant is a tangent, through two trials that are this close.
  constexpr double close_trials = 1e-3;
  Trial best = std::abs(low.value) < std::abs(high.value) ? low : high;
  Trial other = best.at == low.at ? high : low;
  double last_step = HUGE_VAL;
  double step_before = HUGE_VAL;
  for (int trials = 0; trials < most_trials && best.value != 0; ++trials) {
    const double least_step = tolerance * std::abs(best.at);
    double step = best.value * (other.at - best.at) / (best.value - other.value);
    if (high.at - low.at <= 2 * least_step) break;
    if (std::abs(step) <= least_step && std::isfinite(other.value)) {
      if (std::abs(other.at - best.at) <= close_trials * std::abs(best.at)) return best.at + step;
      step = best.at - low.at < high.at - best.at ? least_step : -least_step;
    }
    if (!(best.at + step > low.at && best.at + step < high.at && std::abs(step) < step_before / 2))
      step = std::midpoint(low.at, high.at) - best.at;
    step_before = std::exchange(last_step, std::abs(step));
    other = best;
    best = {best.at + step, function(best.at + step)};
    ((best.value < 0) == (low.value < 0) ? low : high) = best;
  }
  return best.at;
}

}  // namespace archipel::invader
