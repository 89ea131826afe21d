#include "analysis/diagram/traced_branch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "analysis/continuation/orbits.hpp"
#include "analysis/diagram/criticality.hpp"
#include "analysis/periodic/mesh.hpp"

namespace archipel {

Vector DiagramSpace::outline_of(const BranchPoint& point) const {
  // A state counts linearly below this share of its size, and by its logarithm above.
  constexpr double linear_share = 0.1;
  // With these, the states from 0 to their sizes, or a period that grows 55-fold, move as far as a parameter's range.
  constexpr double state_stretch = 3;
  const bool is_limit_cycle = point.lowest.size() > 0;
  Eigen::ArrayXXd lowest = is_limit_cycle ? point.lowest : point.state;
  Eigen::ArrayXXd highest = is_limit_cycle ? point.highest : point.state;
  for (const Solution& phase : point.later_phases) {
    lowest = lowest.min(phase.state);
    highest = highest.max(phase.state);
  }
  const Eigen::Index count = sizes.size();
  const double stretch = state_stretch * std::sqrt(static_cast<double>(2 * count));
  Vector outline(2 * count + 1 + static_cast<Eigen::Index>(study.varied.size()));
  for (Eigen::Index i = 0; i < count; ++i) {
    outline[i] = std::asinh(lowest(i) / (linear_share * sizes[i])) / stretch;
    outline[count + i] = std::asinh(highest(i) / (linear_share * sizes[i])) / stretch;
  }
  outline[2 * count] = is_limit_cycle ? std::log(point.period) / period_stretch : 0;
  for (std::size_t i = 0; i < study.varied.size(); ++i) {
    const Varied& range = study.varied[i];
    outline[2 * count + 1 + static_cast<Eigen::Index>(i)] =
        (point.parameters[i] - range.from) / (range.to - range.from);
  }
  return outline;
}

std::string DiagramSpace::place_of(const BranchPoint& point) const {
  // Enough to recognise the branch by, on one line.
  constexpr Eigen::Index most_shown = 4;
  std::string state;
  for (Eigen::Index i = 0; i < std::min(point.state.size(), most_shown); ++i)
    state += fmt::format("{}{:.5g}", i > 0 ? ", " : "", point.state(i));
  return fmt::format("{}, with the state ({}{})", study.place_name(point.parameters), state,
                     point.state.size() > most_shown ? ", ..." : "");
}

BranchPoint as_end_of_branch(const ClassifiedPoint& special, std::size_t cycle) {
  BranchPoint end = special.reported;
  if (special.kind == PointKind::hopf) {
    end.period = 2 * std::numbers::pi / std::abs(special.critical.imag());
    end.lowest = end.highest = end.state;
    for (std::complex<double>& value : end.spectrum) value = std::exp(value * end.period);
  } else if (special.kind == PointKind::flip) {
    end.period *= 2;
    for (std::complex<double>& value : end.spectrum) value *= value;
    if (cycle == 0) return end;
    end.later_phases.push_back(static_cast<const Solution&>(special.reported));
    std::ranges::copy(special.reported.later_phases, std::back_inserter(end.later_phases));
    for (Solution& phase : end.later_phases) {
      phase.period = end.period;
      phase.spectrum = end.spectrum;
    }
  }
  return end;
}

void TracedBranch::add(ClassifiedPoint point) {
  if (!point.is_located) point.local = {.velocity = point.local.velocity};
  point.local.large.reset();  // It would outlast its system.
  points.push_back(std::move(point));
}

void TracedBranch::reverse() {
  std::ranges::reverse(points);
  std::ranges::reverse(ends);
  for (ClassifiedPoint& point : points) point.tangent = -point.tangent;
}

bool TracedBranch::passes(const Arclength& arclength, const Vector& u) const {
  return std::ranges::adjacent_find(points, [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
           return arclength.passes(a, b, u);
         }) != points.end();
}

bool TracedBranch::brackets_stable(const Vector& u) const {
  // A state may overshoot its values at both ends by this share of the largest change of any.
  constexpr double most_overshoot = 0.25;
  const Eigen::Index varied = u.size() - 1;
  const auto brackets = [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
    if ((a.u[varied] - u[varied]) * (b.u[varied] - u[varied]) > 0 || a.reported.stability != Stability::stable ||
        b.reported.stability != Stability::stable)
      return false;
    const double outside = (a.u.cwiseMin(b.u) - u).cwiseMax(u - a.u.cwiseMax(b.u)).maxCoeff();
    return outside <= most_overshoot * (a.u - b.u).head(varied).lpNorm<Eigen::Infinity>();
  };
  return std::ranges::adjacent_find(points, brackets) != points.end();
}

bool TracedBranch::passes_outline(const Vector& outline, const Vector& heading) const {
  // A step turns so little that the branch stays within a thirtieth of the chord. Extremes bend more, and have corners.
  constexpr double most_bulge = 0.15;
  constexpr double outline_error = 1e-6;
  // About 37 degrees, which is well above the turn of a step.
  constexpr double least_cosine = 0.8;
  const auto lies_between = [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
    const Vector chord = b.outline - a.outline;
    if (heading.size() > 0 && std::abs(chord.normalized().dot(heading.normalized())) < least_cosine) return false;
    const double share = std::clamp(chord.dot(outline - a.outline) / chord.squaredNorm(), 0.0, 1.0);
    return (a.outline + share * chord - outline).norm() < most_bulge * chord.norm() + outline_error;
  };
  return std::ranges::adjacent_find(points, lies_between) != points.end();
}

std::string TracedBranch::name() const {
  std::string of;
  if (cycle != 1) of = cycle == 0 ? " of limit cycles" : fmt::format(" of {}-cycles", cycle);
  if (curve == PointKind::regular) return "a branch" + of;
  return fmt::format("a {}{} curve{}", point_kind_names.at(static_cast<std::size_t>(curve)),
                     curve == PointKind::flip ? " (period doubling)" : "", of);
}

ClassifiedPoint ContinuationContext::described(std::size_t cycle, ClassifiedPoint point) {
  const ContinuationProblem& own = problem(cycle);
  const MappingInputs inputs = own.inputs(point.u);
  const Vector x = own.states(point.u);
  // The extremes and the states before a pulse need no more than this, at a point that is only drawn.
  constexpr double ordinary_rtol = 1e-9;
  const System::Roughly roughly(system, point.kind == PointKind::regular ? ordinary_rtol : 0);
  BranchPoint& reported = point.reported;
  reported = {solution_of(system, x, inputs, point.spectrum, point.orbit), inputs.parameters, point.kind,
              point.multiplicity};
  reported.is_already_unstable = point.is_already_unstable;
  if (point.kind != PointKind::regular) {
    reported.stability = Stability::undecided;
    reported.type = "non-hyperbolic";
  }
  if (point.kind == PointKind::hopf) {
    HopfCoefficient coefficient;
    if (point.multiplicity == 1) {
      coefficient = point.local.large ? first_lyapunov_coefficient(*point.local.large, x, point.critical, point.modes)
                                      : first_lyapunov_coefficient(system, space.scaling, x, inputs, point.critical);
    }
    reported.criticality = coefficient.criticality;
    reported.lyapunov_coefficient = coefficient.value;
  }
  if (own.is_large()) {
    const std::vector<Vector> path =
        path_from(system, x, system.inputs(inputs.parameters, cycle - 1), static_cast<int>(cycle - 1));
    for (std::size_t k = 1; k < path.size(); ++k)
      reported.later_phases.push_back(solution_of(system, path[k], inputs, point.spectrum));
  }
  for (std::size_t k = 1; k < cycle && !own.is_large(); ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(cycle);
    const std::optional<Orbit> path = point.orbit.empty() ? path_through(own.shooting, x, inputs) : point.orbit;
    if (!path) break;
    const Orbit later = path->from_node(path->segment_at(share));
    reported.later_phases.push_back(solution_of(system, later.states.col(0), inputs, point.spectrum, later));
  }
  point.outline = space.outline_of(reported);
  return point;
}

std::vector<Vector> ContinuationContext::phases_at(std::size_t cycle, const CurvePoint& point) {
  const ContinuationProblem& own = problem(cycle);
  const MappingInputs inputs = own.inputs(point.u);
  std::vector<Vector> phases =
      phases_of(system, space.scaling, own.states(point.u), inputs.parameters, cycle, point.orbit);
  for (Vector& phase : phases) phase = own.point(phase, inputs);
  return phases;
}

bool ContinuationContext::is_allowed(std::size_t cycle, const Vector& u) {
  return space.scaling.is_allowed(problem(cycle).states(u), TracedBranch::negative_slack);
}

bool ContinuationContext::is_unbounded(std::size_t cycle, const Vector& u) {
  // A branch with a vertical asymptote never leaves the range, so it is left at this multiple of the states' sizes.
  constexpr double unbounded_size = 1e5;
  return !(problem(cycle).states(u).cwiseQuotient(space.sizes).lpNorm<Eigen::Infinity>() < unbounded_size);
}

}  // namespace archipel
