// Looks for solutions at a few places in the range, and follows each.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/analysis.hpp"
#include "analysis/continuum.hpp"
#include "analysis/diagram/diagram.hpp"
#include "analysis/large/search.hpp"
#include "analysis/roots/search.hpp"
#include "description/variation.hpp"
#include "sweep/threads.hpp"

namespace archipel {
namespace {

/// The inner ones are unlike the round numbers at which models tend to be degenerate.
constexpr std::array main_places{0.0, 1.0, 0.4817, 0.2371, 0.7583};

/// The shares of the range at which solutions are looked for. Where that is cheap, more places find the isolated
/// branches that a narrower range would: evenly spread ones, and ones that crowd towards the lower end, since a range
/// that is generously wide usually has its detail there.
std::vector<double> seed_places(const Study& study) {
  constexpr Eigen::Index most_cheap_states = 4;
  constexpr int even_places = 16;
  constexpr int crowded_places = 12;
  constexpr double crowding = 0.63;
  std::vector<double> places(main_places.begin(), main_places.end());
  const bool is_cheap = study.is_autonomous_ode() || study.description.dynamics.is_map;
  if (!is_cheap || study.size() > most_cheap_states || study.varied.size() > 1 || study.settings.cycle > 1)
    return places;
  for (int i = 0; i < even_places; ++i) places.push_back((i + main_places[3]) / even_places);
  for (int i = 1; i <= crowded_places; ++i) places.push_back(main_places[3] * std::pow(crowding, i));
  return places;
}

std::vector<ParameterLine> lines_of(const Study& study) {
  if (study.varied.size() == 1) return {{0, {0}}};
  // Near the middle and just inside each edge of the plane, since a model is often degenerate on the edge itself.
  constexpr std::array held_places{0.4817, 0.0213, 0.9787};
  std::vector<ParameterLine> lines;
  for (const double held : held_places) {
    lines.push_back({0, {0, held}});
    lines.push_back({1, {held, 0}});
  }
  return lines;
}

/// The solutions at one place on a line, and the end of a run if that may be on its way to a limit cycle.
std::vector<BranchStart> seeds_at(System& system, const ScaledResidual& scaling, const ParameterValues& parameters,
                                  std::size_t line, bool with_limit_cycles) {
  // Far less than for equilibria: a root that is missed here is usually reached from another place or another branch.
  constexpr double patience = 2;
  // A run that ends at this relative distance from a stable root is taken to approach it, and not a limit cycle.
  constexpr double settled_distance = 0.01;
  const std::size_t cycle = system.study.settings.cycle;
  const MappingInputs inputs = system.inputs(parameters, cycle);
  const Roots roots = is_large(system.study) ? large::search(system, scaling, inputs, large::Purpose::seeds)
                                             : search_roots(system, scaling, inputs, patience);
  const auto learnt = std::make_shared<const System>(system);
  std::vector<BranchStart> seeds;
  bool has_settled = !roots.simulated;
  for (const Roots::Root& root : roots.found) {
    if (root.spectrum.values().allFinite() && !root.is_in_continuum)
      seeds.push_back({BranchStart::Way::solution, {cycle, line}, learnt, root.x, inputs});
    has_settled = has_settled || (root.spectrum.unstable_count() == 0 &&
                                  scaling.distance(root.x, *roots.simulated) < settled_distance);
  }
  if (with_limit_cycles && !has_settled)
    seeds.push_back({BranchStart::Way::simulation, {0, line}, learnt, *roots.simulated, inputs});
  return seeds;
}

/// The largest that each state is among the seeds, unless a few lie far beyond the rest.
Vector sizes_of(const std::vector<std::vector<BranchStart>>& seeds, const ScaledResidual& scaling,
                Eigen::Index patches) {
  // A seed on a branch that goes to infinity would otherwise make the steps too coarse for all other branches.
  constexpr double most_times_scale = 30;
  Vector sizes = scaling.scale;
  for (const std::vector<BranchStart>& at_place : seeds) {
    for (const BranchStart& seed : at_place)
      sizes = sizes.cwiseMax(seed.x.cwiseAbs().cwiseMin(most_times_scale * scaling.scale));
  }
  return sizes.reshaped(patches, sizes.size() / patches).colwise().maxCoeff().replicate(patches, 1).reshaped();
}

void add_diagram(const Study& study, bool with_limit_cycles, Bifurcations& result) {
  System system(study);
  const ScaledResidual scaling(system);
  const std::vector<ParameterLine> lines = lines_of(study);
  const std::vector<double> places = seed_places(study);
  std::vector<std::vector<BranchStart>> seeds(lines.size() * places.size());
  side_by_side(seeds.size(), [&](std::size_t i) {
    const std::size_t line = i / places.size();
    std::vector<double> shares = lines[line].shares;
    shares[lines[line].varied] = places[i % places.size()];
    System own(system);
    seeds[i] = seeds_at(own, scaling, study.parameters_at(shares), line,
                        with_limit_cycles && i % places.size() < main_places.size());
  });
  const DiagramSpace space{study, scaling, sizes_of(seeds, scaling, study.patches()), lines, with_limit_cycles};
  Diagram diagram(space);
  for (std::vector<BranchStart>& at_place : seeds) {
    for (BranchStart& seed : at_place) diagram.add_start(std::move(seed));
  }
  diagram.explore();
  diagram.report(result);
}

void check(const Study& study) {
  const std::string states = counted(static_cast<std::size_t>(study.size()), "state");
  if (study.size() > large::most_followed) {
    refuse_analysis(fmt::format("{} in all patches, which is past the limit of {}", states, large::most_followed),
                    "Use fewer patches, or use 'equilibria', 'invasion' and 'threshold', which have no such limit.");
  }
  if (is_large(study) && study.varied.size() > 1) {
    refuse_analysis(
        fmt::format("two parameters with {} in all patches, which is past the limit of {}", states, most_dense),
        "Vary one parameter at a time, or use fewer patches.");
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
  const bool with_limit_cycles = study.is_autonomous_ode() && !obstacle_in(study.description, true);
  try {
    add_diagram(study, with_limit_cycles && !is_large(study), result);
    add_given_branch(study, result);
  } catch (const Cancelled&) {
    result.is_complete = false;
    result.notes.emplace_back("the search for solutions to start from had not ended, so no branch was begun");
  }
  result.notes.insert(result.notes.begin(), study.notes.begin(), study.notes.end());
  if (study.is_autonomous_ode() && !with_limit_cycles)
    result.notes.emplace_back(
        "limit cycles are not followed where a rate jumps at a threshold of the states, and neither are resting points "
        "on such a switch");
  result.search = fmt::format(
      "Pseudo-arclength continuation from the solutions {} at {} in the range{}, and along every branch that "
      "bifurcates from them.",
      study.size() > most_searched ? "near the simulated state" : "found by Newton's method",
      counted(lines_of(study).size() * seed_places(study).size(), "place"), study.varied.size() > 1 ? "s" : "");
  if (is_large(study)) {
    result.search += fmt::format(" With more than {} states in all patches, only the leading eigenvalues are found{}.",
                                 most_dense, study.is_autonomous_ode() ? ", and limit cycles are not looked for" : "");
  }
  return result;
}

}  // namespace archipel
