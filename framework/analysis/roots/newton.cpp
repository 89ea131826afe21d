#include "analysis/roots/newton.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/roots/linear.hpp"

namespace archipel {

bool Newton::is_root(const Vector& x, const Vector& residual, const Dense& jacobian) const {
  const Vector sizes = x.cwiseQuotient(scaling_.scale).cwiseAbs();
  const double pace = scaling_.pace(setting_);
  const double rounding = setting_.duration == 0 ? 1e-15 * pace : 1e-11;
  // An empty state that would grow enormously must not excuse what the others are off by.
  const Vector excused =
      1e-9 * jacobian.cwiseAbs() * sizes + 1e-15 * jacobian.cwiseAbs().cwiseMin(1e3 * pace).rowwise().sum();
  return (residual.array().abs() <= excused.array() + rounding * (sizes.array() + 1e-6)).all();
}

/// The step for the residual times the product of 1 + 1/distance^2, as a multiple of the plain step.
double Newton::deflated_share(const Vector& x, const Vector& step, const std::vector<Vector>& known) const {
  double slope = 0;
  for (const Vector& root : known) {
    const auto away = (x - root).cwiseQuotient(scaling_.scale);
    const double square = away.squaredNorm() + 1e-30;
    slope -= 2 * away.dot(step.cwiseQuotient(scaling_.scale)) / (square * (1 + square));
  }
  return std::clamp(1 / (1 - slope), -100.0, 100.0);
}

/// Where the Jacobian has no value, as that of sqrt(x) has none at 0, a root can only be hit exactly.
std::optional<Vector> Newton::exact_root(const Vector& x) {
  if ((x.array() != 0).all()) return std::nullopt;
  const std::optional<System::Image> image = system_.image(x, setting_);
  return image && scaling_.residual(x, image->value, setting_).isZero(0) ? std::optional(x) : std::nullopt;
}

/// With exact zeros in place of rounding noise, if that is a root too.
Vector Newton::tidied(Vector x) {
  const Vector tidy = (x.array().abs() < 1e-13 * scaling_.scale.array()).select(0, x);
  if (tidy == x) return x;
  const std::optional<System::Linear> linear = system_.linearised(tidy, setting_);
  const bool holds = linear ? is_root(tidy, scaling_.residual(tidy, linear->value, setting_),
                                      scaling_.jacobian(linear->slopes, setting_))
                            : exact_root(tidy).has_value();
  return holds ? tidy : x;
}

std::optional<Vector> Newton::root_from(Vector x, const std::vector<Vector>& known, bool deflates) {
  const auto is_near_known = [&] {
    return std::ranges::any_of(known, [&](const Vector& root) {
      return ((x - root).array().abs() <= 1e-5 * root.array().abs() + 1e-11 * scaling_.scale.array()).all();
    });
  };
  std::optional<Vector> previous;
  double last_size = std::numeric_limits<double>::infinity();
  // A repeated root is approached slowly but steadily, so only steps that are no shorter than the last count in full.
  for (double effort = 0; effort < 12; effort += 0.1) {
    if (is_near_known() || !(x.cwiseQuotient(scaling_.scale).lpNorm<Eigen::Infinity>() < 1e14)) return std::nullopt;
    const std::optional<System::Linear> linear = system_.linearised(x, setting_);
    if (!linear) {
      if (std::optional<Vector> root = exact_root(x); root || !previous) return root;
      x = *previous + 0.3 * (x - *previous);
      effort += 3;
      continue;
    }
    const Vector residual = scaling_.residual(x, linear->value, setting_);
    const Dense jacobian = scaling_.jacobian(linear->slopes, setting_);
    Vector step = -solved(jacobian, residual).cwiseProduct(scaling_.scale);
    const double change = (step.array().abs() / (x.array().abs() + 1e-5 * scaling_.scale.array())).maxCoeff();
    const double size = step.cwiseQuotient(scaling_.scale).norm();
    const bool has_stalled = size >= 0.95 * std::exchange(last_size, size);
    if (change < 1e-10 || (change < 1e-6 && has_stalled))
      return is_root(x, residual, jacobian) ? std::optional(tidied(change < 1e-10 ? Vector(x + step) : x))
                                            : std::nullopt;
    effort += has_stalled ? 1.5 : 0;
    if (deflates && change > 1e-3) step *= deflated_share(x, step, known);
    previous = x;
    for (Eigen::Index i = 0; i < x.size(); ++i)
      x[i] = system_.study.is_signed(i) ? x[i] + step[i] : std::max(x[i] + step[i], 0.0);
  }
  return std::nullopt;
}

Spectrum Newton::spectrum_at(const Vector& root) {
  const auto at = [&](const Vector& x) {
    const std::optional<System::Linear> linear = system_.linearised(x, setting_);
    const Eigen::Index size = x.size() - scaling_.conserved.cols();
    return linear ? Spectrum::of(scaling_.restricted(linear->slopes), setting_.duration != 0)
                  : Spectrum(Eigen::VectorXcd::Constant(size, std::nan("")), setting_.duration != 0, 0);
  };
  Spectrum spectrum = at(root);
  spectrum.join_repeats();
  // A repeated root is known only to about the square root of the rounding, and its critical eigenvalue no better.
  Spectrum nearby = at(root + 3e-8 * root.cwiseProduct((1 + Draws(2).vector(root.size()).array()).matrix()));
  nearby.join_repeats();
  if (nearby.values().allFinite()) spectrum.doubt(nearby);
  return spectrum;
}

bool Newton::is_in_continuum(const Vector& root) {
  const std::optional<System::Linear> linear = system_.linearised(root, setting_);
  if (!linear) return false;
  const Vector along = basis_of(scaling_.jacobian(linear->slopes, setting_).transpose()).columns.rightCols(1);
  return std::ranges::any_of(std::array{0.01, -0.01}, [&](double length) {
    const Vector start = root + length * along.cwiseProduct(scaling_.scale);
    const std::optional<Vector> other = scaling_.is_allowed(start) ? root_from(start) : std::nullopt;
    return other && (*other - start).cwiseQuotient(scaling_.scale).norm() < 0.3 * std::abs(length);
  });
}

}  // namespace archipel
