#include "analysis/roots/newton.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/periodic/closing.hpp"
#include "analysis/periodic/floquet.hpp"
#include "analysis/roots/linear.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// Values within the error of a root. A repeated root is known only to about the square root of the rounding, and its
/// critical eigenvalue no better.
Dense within_error_of(const Dense& states) {
  constexpr double root_uncertainty = 3e-8;
  const Vector factors = 1 + root_uncertainty * (1 + UniformRandom(2).vector(states.rows()).array());
  return factors.asDiagonal() * states;
}

// In a river, a residual far below the rounding of the largest states can feed a whole population downstream. So where
// some states are tiny, one more step is worked out with each state measured by its own size. At a root, it leaves the
// large states as they are.
bool is_fed_by_rounding(const Vector& sizes, const Vector& residual, const Dense& jacobian) {
  constexpr double tiny_share = 1e-9;
  constexpr double most_change = 1e-3;
  const double largest = sizes.maxCoeff();
  if (!(sizes.array() > 0 && sizes.array() < tiny_share * largest).any()) return false;
  const Vector step = solved(jacobian * sizes.asDiagonal(), residual).cwiseProduct(sizes);
  return step.lpNorm<Eigen::Infinity>() > most_change * largest;
}

}  // namespace

bool Newton::is_root(const Vector& x, const Vector& residual, const Dense& jacobian) const {
  // The error of a period map, which gathers that of its steps.
  constexpr double period_map_error = 1e-11;
  // The residual may be what this relative error in the states would cause: ten times the last step of Newton's method.
  constexpr double state_error = 1e-9;
  // An empty state that would grow enormously must not excuse what the others are off by, so a derivative counts for at
  // most this many times the typical one.
  constexpr double largest_derivative = 1e3;
  // A state at 0 is allowed the error of one at this share of its scale, and not none at all.
  constexpr double least_size = 1e-6;
  const Vector sizes = x.cwiseQuotient(scaling_.scale).cwiseAbs();
  const double residual_scale = scaling_.residual_scale(inputs_);
  const double rounding = inputs_.is_rates() ? tolerances::rate_rounding * residual_scale : period_map_error;
  const Vector allowed_error =
      state_error * jacobian.cwiseAbs() * sizes +
      tolerances::rate_rounding * jacobian.cwiseAbs().cwiseMin(largest_derivative * residual_scale).rowwise().sum();
  return (residual.array().abs() <= allowed_error.array() + rounding * (sizes.array() + least_size)).all();
}

/// The step for the residual times the product of 1 + 1/distance^2, as a multiple of the plain step.
double Newton::deflated_share(const Vector& x, const Vector& step, std::span<const Vector> known) const {
  // It only prevents a division by 0 on a known root.
  constexpr double least_square = 1e-30;
  // The multiple has a pole where the slope is 1, which would throw the iterate arbitrarily far.
  constexpr double largest_multiple = 100;
  const Vector weights = scaling_.scale.cwiseAbs2().cwiseInverse();
  const Vector weighted_step = step.cwiseProduct(weights);
  double slope = 0;
  for (const Vector& root : known) {
    const double square = (x - root).cwiseAbs2().dot(weights) + least_square;
    slope -= 2 * (x - root).dot(weighted_step) / (square * (1 + square));
  }
  return std::clamp(1 / (1 - slope), -largest_multiple, largest_multiple);
}

/// Where the Jacobian has no value, as that of sqrt(x) has none at 0, a root can only be hit exactly.
std::optional<Vector> Newton::exact_root(const Vector& x) {
  if ((x.array() != 0).all()) return std::nullopt;
  const std::optional<System::Image> image = system_.image(x, inputs_);
  return image && scaling_.residual(x, image->value, inputs_).isZero(0) ? std::optional(x) : std::nullopt;
}

/// With exact zeros in place of rounding noise, if that is a root too.
Vector Newton::with_exact_zeros(Vector x) {
  // Rounding in the other states can leave this share of the scale in one that is really 0.
  constexpr double zero_noise = 1e-13;
  const Vector zeroed = (x.array().abs() < zero_noise * scaling_.scale.array()).select(0, x);
  if (zeroed == x) return x;
  const std::optional<System::Linear> linear = system_.linearised(zeroed, inputs_);
  const bool holds = linear ? is_root(zeroed, scaling_.residual(zeroed, linear->value, inputs_),
                                      scaling_.jacobian(linear->derivatives, inputs_))
                            : exact_root(zeroed).has_value();
  return holds ? zeroed : x;
}

std::optional<Vector> Newton::periodic_root_from(const Vector& x) {
  const std::optional<Shot> shot = closed_through(shooting_, x, inputs_);
  return shot ? std::optional<Vector>(shot->orbit.states.col(0)) : std::nullopt;
}

std::optional<Vector> Newton::confirmed(const Vector& x) {
  // With no derivative, a root can only have been hit exactly.
  if (inputs_.is_rates() || !system_.linearised(x, inputs_)) return x;
  return periodic_root_from(x);
}

std::optional<Vector> Newton::root_from_guess(Vector x, const KnownRoots& known) {
  system_.set_guessing(true);
  std::optional<Vector> root = root_from(std::move(x), known);
  system_.set_guessing(false);
  return root;
}

std::optional<Vector> Newton::root_from(Vector x, const KnownRoots& known) {
  // A state at 0 is near a known root within this share of its scale. It is tiny, so that a root at a very low density
  // is not taken for the empty state.
  constexpr double near_absolute = 1e-11;
  // A repeated root is approached slowly but steadily, so steps that shrink cost little: the budget allows about 120 of
  // them, but only 8 that do not shrink, or 4 that leave the domain of the equations.
  constexpr double budget = 12;
  constexpr double cost_of_step = 0.1;
  constexpr double cost_of_stall = 1.5;
  constexpr double cost_of_retreat = 3;
  // Towards a root of multiplicity m each step is 1 - 1/m of the last, which is below this for any likely m.
  constexpr double stall_ratio = 0.95;
  // Where the equations have no value, only this share of the last step is kept.
  constexpr double retreat_share = 0.3;
  // So far beyond the scale, states of the typical size are lost in rounding. The iteration has diverged.
  constexpr double diverged_size = 1e14;
  // At a repeated root rounding stops the steps from shrinking long before they reach the usual tolerance.
  constexpr double stalled_tolerance = 1e-6;
  // With smaller steps it is converging to a new root, and deflation would only disturb that.
  constexpr double least_deflated_change = 1e-3;
  // A guess is integrated roughly until its steps are this small, which is well above the error of that.
  constexpr double rough_change = 3e-4;

  const auto is_near_known = [&] {
    return std::ranges::any_of(known.roots, [&](const Vector& root) {
      return ((x - root).array().abs() <= known.nearness * root.array().abs() + near_absolute * scaling_.scale.array())
          .all();
    });
  };
  std::optional<Vector> previous;
  double last_size = std::numeric_limits<double>::infinity();
  for (double effort = 0; effort < budget; effort += cost_of_step) {
    if (is_near_known() || !(x.cwiseQuotient(scaling_.scale).lpNorm<Eigen::Infinity>() < diverged_size))
      return std::nullopt;
    const std::optional<System::Linear> linear = system_.linearised(x, inputs_);
    if (!linear) {
      if (std::optional<Vector> root = exact_root(x); root || !previous) return root;
      x = *previous + retreat_share * (x - *previous);
      effort += cost_of_retreat;
      continue;
    }
    const Vector residual = scaling_.residual(x, linear->value, inputs_);
    const Dense jacobian = scaling_.jacobian(linear->derivatives, inputs_);
    Vector step = -solved(jacobian, residual).cwiseProduct(scaling_.scale);
    const double change =
        (step.array().abs() / (x.array().abs() + tolerances::state_floor * scaling_.scale.array())).maxCoeff();
    const double size = step.cwiseQuotient(scaling_.scale).norm();
    const bool has_stalled = size >= stall_ratio * std::exchange(last_size, size);
    const bool is_rough = system_.is_guessing() && inputs_.is_period_map();
    if (is_rough && change < rough_change) {
      system_.set_guessing(false);
      last_size = std::numeric_limits<double>::infinity();
    }
    const bool has_converged = change < tolerances::newton_step;
    if (!is_rough && (has_converged || (change < stalled_tolerance && has_stalled))) {
      if (!is_root(x, residual, jacobian)) return std::nullopt;
      const Vector root = with_exact_zeros(has_converged ? Vector(x + step) : x);
      const Vector sizes = root.cwiseQuotient(scaling_.scale).cwiseAbs();
      if (inputs_.is_rates() && is_fed_by_rounding(sizes, residual, jacobian)) return std::nullopt;
      return confirmed(root);
    }
    if (has_stalled) effort += cost_of_stall;
    if (known.deflates && change > least_deflated_change) step *= deflated_share(x, step, known.roots);
    previous = x;
    for (Eigen::Index i = 0; i < x.size(); ++i)
      x[i] = system_.study.is_signed(i) ? x[i] + step[i] : std::max(x[i] + step[i], 0.0);
  }
  return std::nullopt;
}

Spectrum Newton::multipliers_at(const Vector& root) {
  const std::optional<Shot> shot = closed_through(shooting_, root, inputs_);
  if (!shot) return {Eigen::VectorXcd::Constant(root.size() - scaling_.conserved.cols(), std::nan("")), true, 0};
  Spectrum spectrum = multipliers_of(shooting_, *shot);
  spectrum.merge_repeated();
  Orbit beside = shot->orbit;
  beside.states = within_error_of(beside.states);
  if (const std::optional<Shot> other = shooting_.linearised(beside, inputs_)) {
    Spectrum nearby = multipliers_of(shooting_, *other);
    nearby.merge_repeated();
    if (nearby.values().allFinite()) spectrum.widen_noise(nearby);
  }
  return spectrum;
}

Spectrum Newton::spectrum_at(const Vector& root) {
  if (inputs_.is_period_map()) return multipliers_at(root);
  const auto at = [&](const Vector& x) {
    const std::optional<System::Linear> linear = system_.linearised(x, inputs_);
    const Eigen::Index size = x.size() - scaling_.conserved.cols();
    return linear ? Spectrum::of(scaling_.restricted(linear->derivatives), false)
                  : Spectrum(Eigen::VectorXcd::Constant(size, std::nan("")), false, 0);
  };
  Spectrum spectrum = at(root);
  spectrum.widen_noise(scaling_.eigenvalue_noise());
  spectrum.merge_repeated();
  Spectrum nearby = at(within_error_of(root));
  nearby.merge_repeated();
  if (nearby.values().allFinite()) spectrum.widen_noise(nearby);
  return spectrum;
}

bool Newton::is_in_continuum(const Vector& root) {
  // A probe goes this share of the scale along the null direction: far beyond the error of a repeated root, but not so
  // far that a curved continuum bends away.
  constexpr double probe_length = 0.01;
  // In a continuum there is a root beside the probe. An isolated root draws it back by the whole length.
  constexpr double most_drift = 0.3;
  const std::optional<System::Linear> linear = system_.linearised(root, inputs_);
  if (!linear) return false;
  const Vector along = basis_of(scaling_.jacobian(linear->derivatives, inputs_).transpose()).columns.rightCols(1);
  return std::ranges::any_of(std::array{probe_length, -probe_length}, [&](double length) {
    const Vector start = root + length * along.cwiseProduct(scaling_.scale);
    const std::optional<Vector> other = scaling_.is_allowed(start) ? root_from(start) : std::nullopt;
    return other && (*other - start).cwiseQuotient(scaling_.scale).norm() < most_drift * std::abs(length);
  });
}

}  // namespace archipel
