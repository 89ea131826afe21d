#include "analysis/track.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/orbits.hpp"

namespace archipel {

void Track::add(Mark mark) {
  mark.local = {.flow = mark.local.flow};
  marks.push_back(std::move(mark));
}

void Track::reverse() {
  std::ranges::reverse(marks);
  for (Mark& mark : marks) mark.tangent = -mark.tangent;
}

bool Track::passes(const Path& path, const Vector& u) const {
  return std::ranges::adjacent_find(marks, [&](const Mark& a, const Mark& b) { return path.passes(a, b, u); }) !=
         marks.end();
}

void Survey::note_end(const Track& track, std::string_view what, std::string_view how) {
  const Family& own = family(track.cycle);
  const Vector x = own.states(track.marks.back().u);
  std::string state;
  for (Eigen::Index i = 0; i < std::min<Eigen::Index>(x.size(), 4); ++i)
    state += fmt::format("{}{:.5g}", i > 0 ? ", " : "", x[i]);
  const std::string of = track.cycle == 0  ? " of limit cycles"
                         : track.cycle > 1 ? fmt::format(" of {}-cycles", track.cycle)
                                           : "";
  notes.push_back(fmt::format("{}{} {} at {}, with the state ({}{})", what, of, how,
                              system.study.place_name(own.setting(track.marks.back().u).parameters), state,
                              x.size() > 4 ? ", ..." : ""));
}

void Survey::lose(Track& track, std::string_view what) {
  track.is_lost = true;
  note_end(track, what, "was lost");
}

bool Survey::is_unbounded(const Track& track, const Vector& u, std::string_view what) {
  if (family(track.cycle).states(u).cwiseQuotient(sizes).lpNorm<Eigen::Infinity>() < 1e5) return false;
  note_end(track, what, "grows without bound, and is left");
  return true;
}

BranchPoint Survey::point_of(std::size_t cycle, const Mark& mark) {
  const Family& own = family(cycle);
  const Setting setting = own.setting(mark.u);
  BranchPoint point{solution_of(system, own.states(mark.u), setting, mark.spectrum), setting.parameters, mark.kind,
                    mark.multiplicity};
  if (mark.kind != PointKind::regular) {
    point.stability = Stability::undecided;
    point.type = "non-hyperbolic";
  }
  const std::vector<Vector> phases = phases_of(system, terrain, own.states(mark.u), setting.parameters, cycle);
  for (std::size_t k = 1; k < cycle; ++k)
    point.later_phases.push_back(solution_of(system, phases[k % phases.size()], setting, mark.spectrum));
  return point;
}

Branch Survey::branch_of(const Track& track) {
  Branch branch{.cycle = std::max<std::size_t>(track.cycle, 1), .is_lost = track.is_lost};
  for (const Mark& mark : track.marks) branch.points.push_back(point_of(track.cycle, mark));
  return branch;
}

}  // namespace archipel
