// Looks for solutions at a few places in the range, and follows each.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>

#include "analysis/analysis.hpp"
#include "analysis/continuation/curves.hpp"
#include "analysis/continuation/orbits.hpp"
#include "analysis/continuum.hpp"
#include "analysis/roots/search.hpp"
#include "analysis/tolerances.hpp"
#include "description/variation.hpp"
#include "sweep/threads.hpp"

namespace archipel {
namespace {

/// The inner ones are unlike the round numbers at which models tend to be degenerate.
constexpr std::array seed_places{0.0, 1.0, 0.4817, 0.2371, 0.7583};

/// A line through the parameters, with what was found on it.
struct Line {
  struct Seed {
    Vector x;
    MappingInputs inputs;
    std::size_t cycle;
  };

  std::size_t varied;
  std::vector<double> shares;
  std::array<std::vector<Seed>, seed_places.size()> seeds{};
};

std::vector<Line> lines_of(const Study& study) {
  if (study.varied.size() == 1) return {{0, {0}}};
  // Near the middle and just inside each edge of the plane, since a model is often degenerate on the edge itself.
  constexpr std::array held_places{0.4817, 0.0213, 0.9787};
  std::vector<Line> lines;
  for (const double held : held_places) {
    lines.push_back({0, {0, held}});
    lines.push_back({1, {held, 0}});
  }
  return lines;
}

std::vector<Line::Seed> seeds_at(System& system, const ScaledResidual& scaling, const ParameterValues& parameters,
                                 bool with_limit_cycles) {
  // Far less than for equilibria: a root that is missed here is usually reached from another place or another branch.
  constexpr double patience = 2;
  // A run that ends at this relative distance from a stable root is taken to approach it, and not a limit cycle.
  constexpr double settled_distance = 0.01;
  const std::size_t cycle = system.study.settings.cycle;
  const MappingInputs inputs = system.inputs(parameters, cycle);
  const Roots roots = search_roots(system, scaling, inputs, patience);
  std::vector<Line::Seed> seeds;
  bool has_settled = !roots.simulated;
  for (const Roots::Root& root : roots.found) {
    if (root.spectrum.values().allFinite() && !root.is_in_continuum) seeds.push_back({root.x, inputs, cycle});
    has_settled = has_settled || (root.spectrum.unstable_count() == 0 &&
                                  scaling.distance(root.x, *roots.simulated) < settled_distance);
  }
  if (!with_limit_cycles || has_settled) return seeds;
  const std::optional<ClosedOrbit> orbit = settled_orbit(system, scaling, *roots.simulated, parameters);
  if (orbit && orbit->spectrum.growth(0) < -tolerances::neutral_orbit) seeds.push_back({orbit->x, orbit->inputs, 0});
  return seeds;
}

/// The largest that each state is among the seeds, unless a few lie far beyond the rest.
Vector sizes_of(const std::vector<Line>& lines, const ScaledResidual& scaling, Eigen::Index patches) {
  // A seed on a branch that goes to infinity would otherwise make the steps too coarse for all other branches.
  constexpr double most_times_scale = 30;
  Vector sizes = scaling.scale;
  for (const Line& line : lines) {
    for (const std::vector<Line::Seed>& seeds : line.seeds) {
      for (const Line::Seed& seed : seeds)
        sizes = sizes.cwiseMax(seed.x.cwiseAbs().cwiseMin(most_times_scale * scaling.scale));
    }
  }
  return sizes.reshaped(patches, sizes.size() / patches).colwise().maxCoeff().replicate(patches, 1).reshaped();
}

Diagram diagram_on(ContinuationContext& context, const Line& line) {
  Diagram diagram(context, line.varied, line.shares);
  for (const bool limit_cycles : {false, true}) {
    for (const std::vector<Line::Seed>& seeds : line.seeds) {
      for (const auto& [x, inputs, cycle] : seeds) {
        if ((cycle == 0) == limit_cycles) diagram.explore(x, inputs, cycle);
      }
    }
  }
  return diagram;
}

template <class Specials>
void report(ContinuationContext& context, const std::deque<TracedBranch>& branches, const Specials& specials,
            Bifurcations& result) {
  for (const TracedBranch& traced : branches) result.branches.push_back(context.branch_of(traced));
  for (const auto& [cycle, point] : specials) result.points.push_back(context.point_of(cycle, point));
  std::ranges::stable_sort(result.points, {}, &BranchPoint::parameters);
  if (context.is_full(branches.size()))
    context.notes.push_back(
        fmt::format("only the first {} branches are followed; a narrower parameter range may have fewer branches",
                    branches.size()));
}

void check(const Study& study) {
  if (study.size() > most_dense) {
    refuse_analysis(fmt::format("{} in all patches, which is past the limit of {}",
                                counted(static_cast<std::size_t>(study.size()), "state"), most_dense),
                    "Use fewer patches, or use 'equilibria' and 'threshold', which have no such limit.");
  }
}

}  // namespace

void check_bifurcation_parameters(const std::vector<Varied>& varied) {
  if (varied.empty() || varied.size() > 2)
    throw InputError("a bifurcation analysis needs one or two parameters to vary",
                     "Give one or two, as in " + setting_name("varied", "p=0:0.2") + ".");
}

Bifurcations find_bifurcations(const Study& study) {
  check(study);
  Bifurcations result{.states = study.state_names()};
  for (const Varied& varied : study.varied) result.varied.push_back(varied.parameter);
  System system(study);
  const ScaledResidual scaling(system);
  const bool with_limit_cycles = study.is_autonomous_ode() && !obstacle_in(study.description, true);
  std::vector<Line> lines = lines_of(study);
  side_by_side(lines.size() * seed_places.size(), [&](std::size_t i) {
    Line& line = lines[i / seed_places.size()];
    std::vector<double> shares = line.shares;
    shares[line.varied] = seed_places.at(i % seed_places.size());
    System own(system);
    line.seeds.at(i % seed_places.size()) = seeds_at(own, scaling, study.parameters_at(shares), with_limit_cycles);
  });

  ContinuationContext context(system, scaling, sizes_of(lines, scaling, study.patches()), with_limit_cycles);
  if (study.varied.size() == 1) {
    const Diagram diagram = diagram_on(context, lines.front());
    report(context, diagram.branches, diagram.specials, result);
  } else {
    Curves curves(context);
    for (const Line& line : lines) {
      for (const Diagram::SpecialPoint& special : diagram_on(context, line).specials) curves.explore(special);
    }
    report(context, curves.branches, curves.cusps, result);
  }
  result.notes = context.notes;
  add_given_branch(study, result);
  result.notes.insert(result.notes.begin(), study.notes.begin(), study.notes.end());
  if (study.is_autonomous_ode() && !with_limit_cycles)
    result.notes.emplace_back(
        "limit cycles are not followed where a rate jumps at a threshold of the states, and neither are resting points "
        "on such a switch");
  result.search = fmt::format(
      "Pseudo-arclength continuation from the solutions {} at {} in the range{}, and along every branch that "
      "bifurcates from them.",
      study.size() > most_searched ? "near the simulated state" : "found by Newton's method",
      counted(lines.size() * seed_places.size(), "place"), study.varied.size() > 1 ? "s" : "");
  return result;
}

}  // namespace archipel
