#include "solver/events/bernstein.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace archipel {
namespace {

using Numbers = Bernstein::Numbers;
constexpr std::size_t last_index = Bernstein::size - 1;

/// The coefficients of the polynomial that is 1 at one node and 0 at the others, built up factor by factor.
Numbers cardinal(std::size_t own) {
  const Numbers& nodes = Bernstein::nodes();
  std::array<long double, Bernstein::size> product{1};
  std::size_t factors = 0;
  for (std::size_t other = 0; other <= last_index; ++other) {
    if (other == own) continue;
    const long double gap = static_cast<long double>(nodes[own]) - nodes[other];
    for (std::size_t k = ++factors + 1; k-- > 0;) {
      const long double share = static_cast<long double>(k) / static_cast<long double>(factors);
      product[k] =
          ((1 - share) * product[k] * -nodes[other] + (k > 0 ? share * product[k - 1] * (1.0L - nodes[other]) : 0)) /
          gap;
    }
  }
  Numbers rounded{};
  std::ranges::transform(product, rounded.begin(), [](long double value) { return static_cast<double>(value); });
  return rounded;
}

}  // namespace

const Numbers& Bernstein::nodes() {
  static const Numbers points = [] {
    Numbers made{};
    for (std::size_t i = 0; i <= last_index; ++i)
      made[i] = (1 - std::cos(std::numbers::pi * static_cast<double>(i) / last_index)) / 2;
    return made;
  }();
  return points;
}

// Working with differences from the first value keeps a constant exact.
Bernstein Bernstein::through(const Numbers& values) {
  static const std::array<Numbers, size> cardinals = [] {
    std::array<Numbers, size> made{};
    for (std::size_t i = 0; i <= last_index; ++i) made[i] = cardinal(i);
    return made;
  }();
  Bernstein result;
  for (std::size_t i = 1; i <= last_index; ++i) {
    for (std::size_t k = 0; k <= last_index; ++k) result.coefficients_[k] += cardinals[i][k] * (values[i] - values[0]);
  }
  for (double& coefficient : result.coefficients_) coefficient += values[0];
  result.coefficients_.back() = values.back();
  return result;
}

Bernstein Bernstein::operator-() const {
  Bernstein result;
  std::ranges::transform(coefficients_, result.coefficients_.begin(), std::negate());
  return result;
}

// De Casteljau's algorithm.
std::pair<Bernstein, Bernstein> Bernstein::halves(double at) const {
  Bernstein left;
  Bernstein right = *this;
  for (std::size_t round = 0; round <= last_index; ++round) {
    left.coefficients_[round] = right.coefficients_[0];
    for (std::size_t k = 0; k + round < last_index; ++k)
      right.coefficients_[k] += at * (right.coefficients_[k + 1] - right.coefficients_[k]);
  }
  return {left, right};
}

// Newton's method, kept within a bracket.
double Bernstein::rising_root(double level) const {
  // Enough for bisection alone to use up the 53 bits of a double.
  constexpr int most_iterations = 60;
  // Convergence is quadratic, so a relative step this small leaves an error below rounding.
  constexpr double converged_step = 1e-9;
  double low = 0;
  double high = 1;
  double at = (level - coefficients_.front()) / (coefficients_.back() - coefficients_.front());
  for (int round = 0; round < most_iterations; ++round) {
    const auto [left, right] = halves(at);
    const double excess = right.coefficients_[0] - level;
    (excess > 0 ? high : low) = at;
    const double step = excess / (last_index * (right.coefficients_[1] - left.coefficients_[last_index - 1]));
    if (std::abs(step) < converged_step * at) return std::clamp(at - step, low, high);
    at = at - step > low && at - step < high ? at - step : (low + high) / 2;
  }
  return high;
}

std::optional<double> Bernstein::search(double level, double width) const {
  // Near rounding, halving tells no more. This ends the search where the polynomial only touches the level.
  constexpr double least_width = 1e-14;
  if (coefficients_.front() > level) return 0;
  if (std::ranges::none_of(coefficients_, [&](double c) { return c > level; })) return std::nullopt;
  if (std::ranges::is_sorted(coefficients_)) return rising_root(level);
  if (width < least_width) return coefficients_.back() > level ? std::optional(1.0) : std::nullopt;
  const auto [left, right] = halves(0.5);
  if (const std::optional<double> found = left.search(level, width / 2)) return *found / 2;
  if (const std::optional<double> found = right.search(level, width / 2)) return (1 + *found) / 2;
  return std::nullopt;
}

std::optional<double> Bernstein::first_above(double level, double from) const {
  const std::optional<double> found = (from > 0 ? halves(from).second : *this).search(level, 1);
  return found ? std::optional(from + (1 - from) * *found) : std::nullopt;
}

double Bernstein::highest(double known, double tolerance) const {
  known = std::max({known, coefficients_.front(), coefficients_.back()});
  if (!(std::ranges::max(coefficients_) > known + tolerance)) return known;
  const auto [left, right] = halves(0.5);
  return right.highest(left.highest(known, tolerance), tolerance);
}

}  // namespace archipel
