#include "analysis/continuation/orbits.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/periodic/closing.hpp"
#include "analysis/periodic/floquet.hpp"
#include "analysis/periodic/mesh.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// The closed orbit that a run is approaching, if it returns near x after about this time.
std::optional<ClosedOrbit> closed_near(const Shooting& shooting, const Vector& x, const MappingInputs& guess) {
  // A path that magnifies changes more than this is chaotic, or passes an unstable cycle. No stable cycle is near it.
  constexpr double most_magnification = 30;
  std::optional<Shot> shot;
  if (const std::optional<Orbit> path = path_through(shooting, x, guess)) shot = shooting.linearised(*path, guess);
  if (!shot || !(Spectrum::of(monodromy_of(*shot), true).growth(0) < std::log(most_magnification))) return std::nullopt;
  const System::Roughly accurately(shooting.system, 0);
  shot = adapted(shooting, shot->orbit, guess);
  if (shot) shot = closed(shooting, *std::move(shot));
  if (!shot) return std::nullopt;
  return ClosedOrbit{shot->orbit.states.col(0), shot->inputs, multipliers_of(shooting, *shot), shot->orbit};
}

/// Where a path ends, if the state that moves furthest only rises or only falls. Such a path does not return.
std::optional<Vector> end_of_drift(System& system, const Vector& scale, const Vector& x, const MappingInputs& inputs) {
  // The gaps between the samples shrink by this factor, so that they cannot all be multiples of a period.
  constexpr double gap_ratio = 0.87;
  constexpr int gaps = 24;
  Vector end = x;
  Vector way = Vector::Zero(x.size());
  double gap = inputs.duration * (1 - gap_ratio) / (1 - std::pow(gap_ratio, gaps));
  Eigen::Index furthest = 0;
  for (int k = 0; k < gaps; ++k, gap *= gap_ratio) {
    const std::optional<System::Image> next = system.image(end, {inputs.parameters, gap});
    if (!next) return std::nullopt;
    way += (next->value - end).cwiseAbs().cwiseQuotient(scale);
    end = next->value;
    // A path that has come to rest still moves by the error of the integration.
    constexpr double least_straight_share = 0.999;
    const double length = way.maxCoeff(&furthest);
    if (std::abs(end[furthest] - x[furthest]) / scale[furthest] < least_straight_share * length) return std::nullopt;
  }
  return end;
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

Solution solution_of(System& system, const Vector& x, const MappingInputs& inputs, const Spectrum& spectrum,
                     const Orbit& orbit) {
  const Study& study = system.study;
  const auto shaped = [&](Vector values) -> Eigen::ArrayXXd {
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      if (values[i] <= 0 && (i >= study.size() || !study.is_signed(i))) values[i] = 0;
    }
    return values.reshaped(study.patches(), values.size() / study.patches());
  };
  Solution solution{.state = shaped(x),
                    .period = inputs.duration,
                    .spectrum = spectrum.values().head(spectrum.exact_count()),
                    .stability = spectrum.stability(),
                    .type = spectrum.type()};
  if (!spectrum.is_reliable()) solution.spectrum.fill(std::nan(""));
  const System::Segments pieces = orbit.empty() ? System::Segments{x, {0}, {1}} : orbit.pieces();
  if (study.has_pulses) {
    const std::optional<System::Images> last =
        system.images({pieces.states.rightCols(1), {pieces.starts.back()}, {1}}, inputs);
    solution.before_pulse = last ? shaped(last->measures) : Eigen::ArrayXXd(solution.state * std::nan(""));
  }
  if (!study.is_autonomous_ode() || inputs.is_rates()) return solution;
  solution.type = spectrum.is_reliable() ? "limit cycle" : "limit cycle whose " + spectrum.type();
  const Eigen::VectorXcd across = solution.spectrum;
  const Eigen::Index unstable = spectrum.unstable_count();
  solution.spectrum.resize(across.size() + 1);
  solution.spectrum << across.head(unstable), 1.0, across.tail(across.size() - unstable);
  solution.lowest = solution.highest = solution.state;
  if (const std::optional<System::Images> images = system.images(pieces, inputs, true)) {
    const Eigen::Index count = images->measures.rows() / 2;
    solution.lowest = shaped(images->measures.topRows(count).rowwise().minCoeff());
    solution.highest = shaped(images->measures.bottomRows(count).rowwise().maxCoeff());
  }
  return solution;
}

std::vector<Vector> phases_of(System& system, const ScaledResidual& scaling, const Vector& x,
                              const ParameterValues& parameters, std::size_t cycle, const Orbit& orbit) {
  if (cycle <= 1) return {x};
  std::vector<Vector> phases;
  if (orbit.empty()) {
    phases = path_from(system, x, system.inputs(parameters, cycle - 1), static_cast<int>(cycle - 1));
  } else {
    for (std::size_t k = 0; k < cycle; ++k)
      phases.emplace_back(orbit.states.col(orbit.segment_at(static_cast<double>(k) / static_cast<double>(cycle))));
  }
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
  // The path only has to come near the cycle, which is then refined.
  constexpr double path_rtol = 1e-7;
  const System::Roughly roughly(system, path_rtol);
  const Shooting shooting(system, scaling, scaling.scale);
  const Description& description = system.study.description;
  double stretch = description.end - description.start;
  for (int round = 0; round < most_rounds; ++round, stretch *= 2) {
    const std::optional<System::Image> velocity = system.image(x, {parameters});
    if (!velocity || velocity->value.cwiseQuotient(scaling.scale).norm() * stretch < least_movement) break;
    if (std::optional<Vector> end = end_of_drift(system, scaling.scale, x, {parameters, stretch})) {
      x = *std::move(end);
      continue;
    }
    std::vector<Vector> path;
    for (const double looked_at : {stretch / zoom, stretch}) {
      path = path_from(system, x, {parameters, looked_at}, gaps);
      if (path.size() <= gaps) return std::nullopt;
      for (const double period : returns_of(path, velocity->value, scaling.scale, looked_at / gaps)) {
        std::optional<ClosedOrbit> orbit = closed_near(shooting, x, {parameters, period});
        if (orbit && orbit->spectrum.growth(0) < tolerances::neutral_orbit) return orbit;
      }
    }
    x = path.back();
  }
  return std::nullopt;
}

}  // namespace archipel
