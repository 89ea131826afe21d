#include "analysis/periodic/closing.hpp"

#include <cmath>

#include "analysis/periodic/mesh.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// The change of u that Newton's method asks for.
Vector closing_step(const Shot& shot) {
  // If changing the period alone would leave more than this share of the gap, the first node is changed too.
  constexpr double most_gap_left = 0.3;
  const Eigen::Index size = shot.factors.rows();
  Vector step = Vector::Zero(shot.jacobian.cols());
  if (shot.velocities.size() > 0) {
    // Among neutral orbits a full step would slide to another one, so the period alone is tried first.
    const Vector by_period = shot.jacobian.col(size).head(size);
    const Vector residual = shot.residual.head(size);
    step[size] = -by_period.dot(residual) / by_period.squaredNorm();
    if ((residual + by_period * step[size]).norm() <= most_gap_left * residual.norm()) return step;
  }
  step.head(shot.residual.size()) = -solved(shot.jacobian.leftCols(shot.residual.size()), shot.residual);
  return step;
}

}  // namespace

std::optional<Shot> closed(const Shooting& shooting, Shot shot) {
  // The guess is a root or a near return, so it converges soon or is no periodic solution.
  constexpr int most_iterations = 15;
  // An equilibrium solves the equations of a limit cycle with any period. An orbit this short is shrinking onto one.
  constexpr double shortest_orbit = 1e-5;
  // The gap is judged beside a limit cycle's length, but cannot be smaller than the rounding of the states.
  constexpr double integration_error = 5e-12;
  constexpr double gap_rounding = 1e-13;
  // A longer step leaves the solution that the guess was near.
  constexpr double longest_correction = 0.2;
  for (int round = 0; round < most_iterations; ++round) {
    const Orbit& orbit = shot.orbit;
    const bool is_limit_cycle = shot.velocities.size() > 0;
    const double length =
        is_limit_cycle ? shot.velocities.cwiseQuotient(orbit.units).colwise().norm().mean() * orbit.period : 1;
    if (length < shortest_orbit) break;
    if (shot.gap < integration_error * std::min(length, 1.0) + gap_rounding) return shot;
    const Vector step = closing_step(shot);
    const Vector change = shooting.without_absent(shot, shot.change(step));
    if (!(change.norm() < longest_correction)) break;
    MappingInputs inputs = shot.inputs;
    if (is_limit_cycle) inputs.duration *= std::exp(period_stretch * step[orbit.states.rows()]);
    std::optional<Shot> next = adapted(shooting, shooting.moved(orbit, change), inputs);
    if (!next) break;
    shot = *std::move(next);
    if (change.norm() < integration_error * std::min(length, 1.0)) return shot;
  }
  return std::nullopt;
}

std::optional<Shot> closed_through(const Shooting& shooting, const Vector& x, const MappingInputs& inputs) {
  std::optional<Orbit> path = path_through(shooting, x, inputs);
  std::optional<Shot> shot = path ? adapted(shooting, *std::move(path), inputs) : std::nullopt;
  return shot ? closed(shooting, *std::move(shot)) : std::nullopt;
}

}  // namespace archipel
