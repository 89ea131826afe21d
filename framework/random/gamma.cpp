#include "random/gamma.hpp"

#include <cmath>
#include <limits>
#include <numbers>

#include "random/philox.hpp"

namespace archipel {
namespace {

// The draw is d (1 + y)^3, where y is nearly normal. A shape below 1 is raised by 1, and its draw is then multiplied by
// a uniform number to the power 1/shape.
double log_gamma_variate(double shape, double origin) {
  if (shape == 0) return -HUGE_VAL;
  if (!(shape > 0 && shape < HUGE_VAL)) return std::numeric_limits<double>::quiet_NaN();
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  for (std::uint32_t pair = 0;; pair += 2) {
    double radius = 0;
    double angle = 0;
    uniform_pairs({&origin, 1}, pair, &radius, &angle);
    const double x = std::sqrt(-2 * std::log(radius)) * std::cos(2 * std::numbers::pi * angle);
    const double y = x / (3 * std::sqrt(d));
    if (y <= -1) continue;
    double test = 0;
    double factor = 0;
    uniform_pairs({&origin, 1}, pair + 1, &test, &factor);
    const double logarithm = std::log1p(y);
    if (std::log(test) < x * x / 2 + d * (3 * (logarithm - y) - y * y * (3 + y)))
      return std::log(d) + 3 * logarithm + (shape < 1 ? std::log(factor) / shape : 0);
  }
}

}  // namespace

void draw_log_gamma(std::span<double> shapes, const double* u) {
  for (std::size_t i = 0; i < shapes.size(); ++i) shapes[i] = log_gamma_variate(shapes[i], u[i]);
}

}  // namespace archipel
