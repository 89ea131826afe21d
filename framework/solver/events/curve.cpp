#include "solver/events/curve.hpp"

#include <numeric>

#include "solver/core/thresholds.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {
namespace {

/// What a linear function of the polynomial is in terms of the samples. It must give a constant back.
template <class Linear>
Expr combined(const Curve::Samples& samples, const Linear& linear) {
  Expr sum;
  for (std::size_t i = 1; i < Bernstein::size; ++i) {
    Bernstein::Numbers unit{};
    unit[i] = 1;
    sum = multiply_add(linear(Bernstein::through(unit)), samples[i] - samples.front(), sum);
  }
  return sum + samples.front();
}

/// The coefficients of the powers: the k-th difference of Bernstein's, times n choose k.
std::vector<Expr> in_powers(std::vector<Expr> b) {
  const std::size_t degree = b.size() - 1;
  for (std::size_t k = 1; k <= degree; ++k) {
    for (std::size_t i = degree; i >= k; --i) b[i] = b[i] - b[i - 1];
  }
  double choices = 1;
  for (std::size_t k = 1; k <= degree; ++k) {
    choices = choices * static_cast<double>(degree - k + 1) / static_cast<double>(k);
    b[k] = choices * b[k];
  }
  return b;
}

/// The value and the slope, by Horner's rule.
std::pair<Expr, Expr> evaluated(const std::vector<Expr>& powers, const Expr& at) {
  Expr value;
  Expr slope;
  for (std::size_t k = powers.size(); k-- > 0;) {
    slope = multiply_add(slope, at, value);
    value = multiply_add(value, at, powers[k]);
  }
  return {value, slope};
}

/// Whether no coefficient that is positive is followed by one that is not.
Expr stays_positive(const std::vector<Expr>& b) {
  Expr falls;
  for (std::size_t k = 1; k < b.size(); ++k) falls = falls || (b[k - 1] > 0.0 && !(b[k] > 0.0));
  return !falls;
}

/// Where the polygon of such coefficients turns positive. The polynomial does so nearby.
Expr root_of_polygon(const std::vector<Expr>& b) {
  Expr corner;
  Expr below = b[0];
  Expr above = b[1];
  for (std::size_t k = 1; k + 1 < b.size(); ++k) {
    const Expr is_past = b[k] > 0.0;
    corner = choose(is_past, corner, static_cast<double>(k));
    below = choose(is_past, below, b[k]);
    above = choose(is_past, above, b[k + 1]);
  }
  return (corner + below / (below - above)) * (1 / static_cast<double>(b.size() - 1));
}

}  // namespace

Finding rising_root(const std::vector<Expr>& coefficients, Expr point) {
  // From the root of its polygon, a polynomial that is nearly straight or nearly a parabola needs no more.
  constexpr int iterations = 4;
  // Convergence is quadratic, so a relative step this small leaves an error below rounding.
  constexpr double converged_step = 1e-9;
  Expr step;
  const std::vector<Expr> powers = in_powers(coefficients);
  for (int round = 0; round < iterations; ++round) {
    const auto [value, slope] = evaluated(powers, point);
    step = value / slope;
    point = lesser(greater(point - step, 0.0), 1.0);
  }
  return {point, absolute(step) <= converged_step * point};
}

Curve::Coefficients control_points(const std::vector<Expr>& powers, const Expr& end) {
  std::vector<Expr> scaled;
  for (Expr scale = end; scaled.size() + 1 < powers.size(); scale = scale * end)
    scaled.push_back(scale * powers[scaled.size() + 1]);
  Curve::Coefficients points;
  for (std::size_t j = 0; j < points.size(); ++j) {
    // The weight of the power k is (j choose k)/(n choose k).
    double weight = 1;
    Expr sum;
    for (std::size_t k = 0; k < std::min(j, scaled.size()); ++k) {
      weight *= static_cast<double>(j - k) / static_cast<double>(Bernstein::size - 1 - k);
      sum = multiply_add(weight, scaled[k], sum);
    }
    points[j] = powers.front() + sum;
  }
  return points;
}

Curve Curve::through(const Samples& samples, const Expr& size, double rtol, double atol) {
  Coefficients coefficients;
  coefficients.front() = samples.front();
  coefficients.back() = samples[Bernstein::size - 1];
  for (std::size_t k = 1; k + 1 < Bernstein::size; ++k)
    coefficients[k] = combined(samples, [&](const Bernstein& p) { return p.coefficients()[k]; });
  Curve curve = exactly(coefficients, size, rtol, atol);
  curve.mean = combined(samples, [](const Bernstein& p) {
    return std::accumulate(p.coefficients().begin(), p.coefficients().end(), 0.0) / Bernstein::size;
  });
  curve.error = absolute(combined(samples, [](const Bernstein& p) { return p(tenth_point); }) - samples.back());
  // The noise is kept near the actual error, since a crossing is placed where the polynomial has risen above it.
  constexpr double errors_in_noise = 2;
  curve.noise = multiply_add(errors_in_noise, curve.error, curve.noise);
  return curve;
}

Curve Curve::exactly(const Coefficients& coefficients, const Expr& size, double rtol, double atol) {
  const Expr& first = coefficients.front();
  const Expr& last = coefficients.back();
  Curve curve{.coefficients = coefficients, .low = first, .high = first};
  for (std::size_t k = 1; k < Bernstein::size; ++k) {
    curve.low = lesser(coefficients[k], curve.low);
    curve.high = greater(coefficients[k], curve.high);
    curve.mean = curve.mean + (coefficients[k] - first);
  }
  curve.mean = multiply_add(curve.mean, 1.0 / Bernstein::size, first);

  const Expr swing = absolute(last - first) + absolute(coefficients[Bernstein::size / 2] - first);
  const Expr rounding = epsilon * (size + swing);
  // The change to Bernstein's basis magnifies the rounding of the samples, and halving a piece does not reduce that.
  constexpr double tolerated_roundings = 512;
  const Expr relative = rtol * greater(absolute(first), absolute(last)) + tolerated_roundings * rounding;
  curve.tolerance = relative + (atol + least_interpolation_tolerance);
  curve.resolution = relative + least_interpolation_tolerance;
  constexpr double roundings_in_noise = 8;
  curve.noise = roundings_in_noise * rounding;
  return curve;
}

Expr Curve::is_unsure() const {
  return is_rough() && low < interpolation_error_margin * error && high > -interpolation_error_margin * error;
}

KeptCurve::KeptCurve(const Curve& curve, Program& program, Block& keeping) : noise_(program.field(curve.noise->rows)) {
  keeping.set(noise_, curve.noise);
  for (const Expr& coefficient : curve.coefficients)
    keeping.set(coefficients_.emplace_back(program.field(noise_->rows)), coefficient);
}

std::vector<Expr> KeptCurve::excess() const {
  std::vector<Expr> excess;
  excess.reserve(coefficients_.size());
  for (const Expr& coefficient : coefficients_) excess.push_back(coefficient - noise_);
  return excess;
}

KeptCurve::Guess KeptCurve::guess() const {
  const std::vector<Expr> b = excess();
  const Expr starts_above = b.front() > 0.0;
  const Expr is_root = !starts_above && b.back() > 0.0;
  const Expr otherwise = choose(starts_above, 0.0, choose(coefficients_.back() > 0.0, 1.0, infinity));
  return {choose(is_root, root_of_polygon(b), otherwise), is_root, starts_above || stays_positive(b)};
}

Finding KeptCurve::crossing() const {
  const auto [point, is_root, is_sure] = guess();
  const Finding root = rising_root(excess(), point);
  return {choose(is_root, root.value, point), is_sure && (root.is_sure || !is_root)};
}

Expr KeptCurve::has_crossed_before(const Expr& point) const {
  const std::size_t degree = coefficients_.size() - 1;
  Expr value;
  double choices = 1;
  for (std::size_t k = 0; k <= degree; ++k) {
    const auto rising = static_cast<double>(k);
    const auto falling = static_cast<double>(degree - k);
    value = multiply_add(choices * apply(Op::power, {point, rising}) * apply(Op::power, {1.0 - point, falling}),
                         coefficients_[k], value);
    choices *= falling / (rising + 1);
  }
  return value > 2.0 * noise_;
}

Finding KeptCurve::ends_negative() const {
  Expr rises;
  for (std::size_t k = 1; k < coefficients_.size(); ++k)
    rises = rises || (coefficients_[k - 1] < 0.0 && !(coefficients_[k] < 0.0));
  return {coefficients_.back() < 0.0, !rises};
}

Finding KeptCurve::peak() const {
  std::vector<Expr> falls;
  for (std::size_t k = 1; k < coefficients_.size(); ++k) falls.push_back(coefficients_[k - 1] - coefficients_[k]);
  const Finding top = rising_root(falls, root_of_polygon(falls));
  return {evaluated(in_powers(coefficients_), top.value).first,
          top.is_sure && !(falls.front() > 0.0) && falls.back() > 0.0 && stays_positive(falls)};
}

Bernstein KeptCurve::polynomial(const Lanes& lanes, std::size_t lane, std::size_t row) const {
  Bernstein::Numbers values{};
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = lanes.rows(coefficients_[k], lane)[row];
  return Bernstein(values);
}

std::optional<double> crossing(const Bernstein& polynomial, double noise, double from) {
  const std::optional<double> found = polynomial.first_above(noise, from);
  return !found && polynomial.coefficients().back() > 0 ? 1.0 : found;
}

}  // namespace archipel
