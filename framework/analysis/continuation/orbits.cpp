#include "analysis/continuation/orbits.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/roots/linear.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// The states at even times, the start included. It stops short if the solution does.
std::vector<Vector> path_from(System& system, const Vector& x, const MappingInputs& inputs, int gaps) {
  std::vector<Vector> path{x};
  const MappingInputs gap{inputs.parameters, inputs.duration / gaps};
  for (int k = 0; k < gaps; ++k) {
    std::optional<System::Image> next = system.image(path.back(), gap);
    if (!next) break;
    path.push_back(std::move(next->value));
  }
  return path;
}

/// Newton's method on the state and the period.
std::optional<ClosedOrbit> closed_near(System& system, const ScaledResidual& scaling, const Vector& x,
                                       const Vector& velocity, const MappingInputs& guess) {
  // The guess comes from a near return, so it converges soon or is no closed orbit.
  constexpr int most_iterations = 15;
  // An equilibrium solves the equations with any period. An orbit this short, over the scale, is shrinking onto one.
  constexpr double shortest_orbit = 1e-5;
  // The gap is judged beside the orbit's length, but cannot be smaller than the rounding of the states.
  constexpr double gap_rounding = 1e-13;
  // If changing the period alone would leave more than this share of the gap, the states are changed too.
  constexpr double most_gap_left = 0.3;
  // A longer step leaves the orbit that the run is on.
  constexpr double longest_correction = 0.2;
  ContinuationProblem problem(system, scaling, scaling.scale, 0);
  Vector u = problem.point(x, guess);
  problem.anchor(u, velocity);
  for (int round = 0; round < most_iterations; ++round) {
    const std::optional<ContinuationProblem::Linearisation> local = problem.at(u);
    if (!local) break;
    const MappingInputs inputs = problem.inputs(u);
    const double length = local->velocity.cwiseQuotient(scaling.scale).norm() * inputs.duration;
    if (length < shortest_orbit) break;
    if (local->residual.norm() < tolerances::corrector * std::min(length, 1.0) + gap_rounding)
      return ClosedOrbit{problem.states(u), inputs, problem.spectrum(*local)};
    // Among neutral orbits a full step would slide to another one, so the period alone is tried first.
    const Vector by_period = local->jacobian.col(x.size());
    Vector step = Vector::Unit(problem.unknowns(), x.size()) * by_period.dot(local->residual) / by_period.squaredNorm();
    if ((local->residual - by_period * step.tail(1)).norm() > most_gap_left * local->residual.norm())
      step = solved(local->jacobian.leftCols(problem.unknowns()), local->residual);
    if (!(step.norm() < longest_correction)) break;
    u.head(problem.unknowns()) -= step;
  }
  return std::nullopt;
}

/// The times at which a path comes back through the plane that cuts it at its start, close to that start.
std::vector<double> returns_of(const std::vector<Vector>& path, const Vector& velocity, const Vector& scale,
                               double gap) {
  // A cycle that has doubled three times closes at its eighth return. Each return costs a try of Newton's method.
  constexpr std::size_t most_returns = 8;
  // A crossing further from the start than this share of the path's extent belongs to another part of the orbit.
  constexpr double near_share = 0.1;
  const Vector normal = velocity.cwiseQuotient(scale);
  const auto offset = [&](std::size_t k) -> Vector { return (path[k] - path.front()).cwiseQuotient(scale); };
  std::vector<double> times;
  double farthest = 0;
  for (std::size_t k = 1; k < path.size() && times.size() < most_returns; ++k) {
    farthest = std::max(farthest, offset(k).norm());
    const double before = normal.dot(offset(k - 1));
    const double after = normal.dot(offset(k));
    if (before >= 0 || after < 0) continue;
    const double share = before / (before - after);
    if (((1 - share) * offset(k - 1) + share * offset(k)).norm() < near_share * farthest)
      times.push_back(gap * (static_cast<double>(k - 1) + share));
  }
  return times;
}

}  // namespace

Solution solution_of(System& system, const Vector& x, const MappingInputs& inputs, const Spectrum& spectrum) {
  const Study& study = system.study;
  const auto shaped = [&](Vector values) -> Eigen::ArrayXXd {
    for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = values[i] <= 0 && !study.is_signed(i) ? 0 : values[i];
    return values.reshaped(study.patches(), study.size() / study.patches());
  };
  Solution solution{.state = shaped(x),
                    .period = inputs.duration,
                    .spectrum = spectrum.values(),
                    .stability = spectrum.stability(),
                    .type = spectrum.type()};
  if (study.has_pulses) {
    const std::optional<System::Image> image = system.image(x, inputs);
    solution.before_pulse = image ? shaped(image->measures) : Eigen::ArrayXXd(solution.state * std::nan(""));
  }
  if (!study.is_autonomous_ode() || inputs.is_rates()) return solution;
  solution.type = "limit cycle";
  solution.spectrum.resize(spectrum.size() + 1);
  const Eigen::Index unstable = spectrum.unstable_count();
  solution.spectrum << spectrum.values().head(unstable), 1.0, spectrum.values().tail(spectrum.size() - unstable);
  solution.lowest = solution.highest = solution.state;
  if (const std::optional<System::Image> image = system.image(x, inputs, true)) {
    solution.lowest = shaped(image->measures.head(x.size()));
    solution.highest = shaped(image->measures.tail(x.size()));
  }
  return solution;
}

std::vector<Vector> phases_of(System& system, const ScaledResidual& scaling, const Vector& x,
                              const ParameterValues& parameters, std::size_t cycle) {
  if (cycle <= 1) return {x};
  std::vector<Vector> phases = path_from(system, x, system.inputs(parameters, cycle - 1), static_cast<int>(cycle - 1));
  for (std::size_t k = 1; k < phases.size(); ++k) {
    if (cycle % k == 0 && scaling.distance(phases[k], x) < tolerances::same_solution) phases.resize(k);
  }
  return phases;
}

std::optional<ClosedOrbit> settled_orbit(System& system, const ScaledResidual& scaling, Vector x,
                                         const ParameterValues& parameters) {
  // Returns are interpolated between samples, so a path needs many samples to each turn even if it has many turns.
  constexpr int gaps = 2000;
  // A short period is seen only in a closer look, at this fraction of the time.
  constexpr double zoom = 64;
  // The time doubles in each round, which makes 63 times the scenario's length in all. A chaotic run never closes.
  constexpr int most_rounds = 6;
  // A state that would move less than this share of the scale in the whole time is at an equilibrium.
  constexpr double least_movement = 1e-7;
  if (x.size() - scaling.conserved.cols() < 2) return std::nullopt;  // An orbit needs two dimensions.
  const Description& description = system.study.description;
  double stretch = description.end - description.start;
  for (int round = 0; round < most_rounds; ++round, stretch *= 2) {
    const std::optional<System::Image> velocity = system.image(x, {parameters});
    if (!velocity || velocity->value.cwiseQuotient(scaling.scale).norm() * stretch < least_movement) break;
    std::vector<Vector> path;
    for (const double looked_at : {stretch / zoom, stretch}) {
      path = path_from(system, x, {parameters, looked_at}, gaps);
      if (path.size() <= gaps) return std::nullopt;
      for (const double period : returns_of(path, velocity->value, scaling.scale, looked_at / gaps)) {
        std::optional<ClosedOrbit> orbit = closed_near(system, scaling, x, velocity->value, {parameters, period});
        if (orbit && orbit->spectrum.growth(0) < tolerances::neutral_orbit) return orbit;
      }
    }
    x = path.back();
  }
  return std::nullopt;
}

}  // namespace archipel
