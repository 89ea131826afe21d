#include "analysis/continuation/traced_branch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/continuation/orbits.hpp"

namespace archipel {

void TracedBranch::add(ClassifiedPoint point) {
  point.local = {.velocity = point.local.velocity};
  points.push_back(std::move(point));
}

void TracedBranch::reverse() {
  std::ranges::reverse(points);
  for (ClassifiedPoint& point : points) point.tangent = -point.tangent;
}

bool TracedBranch::passes(const Arclength& arclength, const Vector& u) const {
  return std::ranges::adjacent_find(points, [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
           return arclength.passes(a, b, u);
         }) != points.end();
}

void ContinuationContext::note_end(const TracedBranch& traced, std::string_view what, std::string_view how) {
  // Enough to recognise the branch by, on one line.
  constexpr Eigen::Index most_shown = 4;
  const ContinuationProblem& own = problem(traced.cycle);
  const Vector x = own.states(traced.points.back().u);
  std::string state;
  for (Eigen::Index i = 0; i < std::min<Eigen::Index>(x.size(), most_shown); ++i)
    state += fmt::format("{}{:.5g}", i > 0 ? ", " : "", x[i]);
  const std::string of = traced.cycle == 0  ? " of limit cycles"
                         : traced.cycle > 1 ? fmt::format(" of {}-cycles", traced.cycle)
                                            : "";
  notes.push_back(fmt::format("{}{} {} at {}, with the state ({}{})", what, of, how,
                              system.study.place_name(own.inputs(traced.points.back().u).parameters), state,
                              x.size() > most_shown ? ", ..." : ""));
}

void ContinuationContext::mark_lost(TracedBranch& traced, std::string_view what) {
  traced.is_lost = true;
  note_end(traced, what, "was lost");
}

bool ContinuationContext::is_unbounded(const TracedBranch& traced, const Vector& u, std::string_view what) {
  // A branch with a vertical asymptote never leaves the range, so it is left at this multiple of the states' sizes.
  constexpr double unbounded_size = 1e5;
  if (problem(traced.cycle).states(u).cwiseQuotient(sizes).lpNorm<Eigen::Infinity>() < unbounded_size) return false;
  note_end(traced, what, "grows without bound, so the continuation stops");
  return true;
}

bool ContinuationContext::is_full(std::size_t branches) const {
  // Equal patches have very many branches. With many states each step is costly too, so far fewer are followed.
  constexpr Eigen::Index many_states = 30;
  constexpr std::size_t most_branches = 1000;
  constexpr std::size_t most_large_branches = 40;
  return branches >= (system.study.size() > many_states ? most_large_branches : most_branches);
}

BranchPoint ContinuationContext::point_of(std::size_t cycle, const ClassifiedPoint& point) {
  const ContinuationProblem& own = problem(cycle);
  const MappingInputs inputs = own.inputs(point.u);
  BranchPoint reported{solution_of(system, own.states(point.u), inputs, point.spectrum), inputs.parameters, point.kind,
                       point.multiplicity};
  if (point.kind != PointKind::regular) {
    reported.stability = Stability::undecided;
    reported.type = "non-hyperbolic";
  }
  const std::vector<Vector> phases = phases_of(system, scaling, own.states(point.u), inputs.parameters, cycle);
  for (std::size_t k = 1; k < cycle; ++k)
    reported.later_phases.push_back(solution_of(system, phases[k % phases.size()], inputs, point.spectrum));
  return reported;
}

Branch ContinuationContext::branch_of(const TracedBranch& traced) {
  Branch branch{.cycle = std::max<std::size_t>(traced.cycle, 1), .is_lost = traced.is_lost};
  for (const ClassifiedPoint& point : traced.points) branch.points.push_back(point_of(traced.cycle, point));
  return branch;
}

}  // namespace archipel
