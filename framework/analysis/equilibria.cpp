#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "analysis/analysis.hpp"
#include "analysis/continuation/orbits.hpp"
#include "analysis/continuum.hpp"
#include "analysis/periodic/floquet.hpp"
#include "analysis/periodic/mesh.hpp"
#include "analysis/roots/newton.hpp"
#include "analysis/roots/search.hpp"
#include "analysis/study/compartments.hpp"
#include "analysis/tolerances.hpp"
#include "description/variation.hpp"

namespace archipel {
namespace {

bool comes_before(const Vector& a, const Vector& b, const Vector& scale) {
  // States are compared to nine decimals of their scale, so that the error of equal ones does not decide the order.
  constexpr double resolution = 1e9;
  const auto rounded = [&](const Vector& x) -> Vector { return (x.cwiseQuotient(scale) * resolution).array().round(); };
  return std::ranges::lexicographical_compare(rounded(a), rounded(b));
}

void add_roots(System& system, const ScaledResidual& scaling, Roots& roots, Equilibria& result) {
  const std::size_t cycle = system.study.settings.cycle;
  const MappingInputs inputs = system.inputs({}, cycle);
  std::ranges::sort(roots.found,
                    [&](const Roots::Root& a, const Roots::Root& b) { return comes_before(a.x, b.x, scaling.scale); });
  std::vector<Vector> listed;
  for (const Roots::Root& root : roots.found) {
    if (cycle > 1 && std::ranges::any_of(listed, [&](const Vector& x) {
          return scaling.distance(x, root.x) < tolerances::same_solution;
        }))
      continue;
    const std::vector<Vector> phases = phases_of(system, scaling, root.x, {}, cycle);
    if (phases.size() < cycle || !std::ranges::all_of(phases, [&](const Vector& x) { return scaling.is_allowed(x); }))
      continue;
    for (const Vector& x : phases) {
      listed.push_back(x);
      Solution& solution = result.solutions.emplace_back(solution_of(system, x, inputs, root.spectrum));
      if (root.is_in_continuum) solution.type = "one of a continuum";
    }
  }
  if (std::ranges::any_of(roots.found, &Roots::Root::is_in_continuum) && cycle == 1) {
    result.notes.emplace_back(
        "some solutions lie in a continuum of solutions. One point is listed for each combination of states that are "
        "0. If the run ends in a continuum, the point listed is where it ends");
  }
}

/// The point is taken as it is. Newton's method would move it along the continuum to the totals of the initial values.
Solution point_of_continuum(System& system, const ScaledResidual& scaling, const Vector& x) {
  const MappingInputs inputs = system.inputs({});
  Spectrum spectrum;
  if (x.size() <= most_dense && inputs.is_rates()) {
    spectrum = Newton(system, scaling, inputs).spectrum_at(x);
  } else if (x.size() <= most_dense) {
    const Shooting shooting(system, scaling, scaling.scale);
    const std::optional<Orbit> path = path_through(shooting, x, inputs);
    if (const std::optional<Shot> shot = path ? adapted(shooting, *path, inputs) : std::nullopt)
      spectrum = multipliers_of(shooting, *shot);
    spectrum.merge_repeated();
  }
  Solution solution = solution_of(system, x, inputs, spectrum);
  solution.stability = Stability::undecided;
  solution.type = "one of a continuum";
  return solution;
}

/// Of the continuum without infection, only the given solution is listed, and the one where the epidemic ends.
void add_given_solution(System& system, const ScaledResidual& scaling, Roots& roots, Equilibria& result) {
  const std::optional<Vector> given = given_solution(system.study, result.notes);
  if (!given) return;
  std::erase_if(roots.found, [&](const Roots::Root& root) { return scaling.is_without_infection(root.x); });
  result.solutions.push_back(point_of_continuum(system, scaling, *given));
  const std::optional<Vector> end = end_of_epidemic(system.study, scaling, result.notes);
  if (!end) return;
  roots.simulated.reset();  // It is on its way there, and to no other solution.
  if (scaling.distance(*end, *given) < tolerances::same_solution) return;
  result.solutions.push_back(point_of_continuum(system, scaling, *end));
  result.notes.emplace_back(
      "the second one listed is the point of the continuum where the run ends, if it goes on for long enough");
}

/// The rates on both sides of a threshold may point towards it. A run then stays there, though neither of them is 0.
void note_rest_on_switch(System& system, const ScaledResidual& scaling, const Roots& roots, Equilibria& result) {
  // A run that ends at this relative distance from a solution has come to it.
  constexpr double reached_distance = 1e-3;
  // Enough to recognise the place by, on one line.
  constexpr std::size_t most_shown = 4;
  const Study& study = system.study;
  if (!study.is_autonomous_ode() || !jumps_with_states(study.description)) return;
  const auto is_listed = [&](const std::optional<Vector>& x) {
    return x && std::ranges::any_of(roots.found, [&](const Roots::Root& root) {
             return scaling.distance(root.x, *x) < reached_distance;
           });
  };
  if (is_listed(roots.simulated)) return;
  const std::optional<Vector> later = roots.simulated ? system.simulated({}, &*roots.simulated) : std::nullopt;
  if (is_listed(later)) return;
  std::string note =
      "a rate jumps at a threshold of the states, and resting points on such a switch are not looked for";
  if (later && scaling.distance(*later, *roots.simulated) < reached_distance) {
    std::vector<std::string> values;
    for (std::size_t s = 0; s < std::min(result.states.size(), most_shown); ++s)
      values.push_back(
          fmt::format("{} = {:.6g}", result.states[s], (*later)[static_cast<Eigen::Index>(s) * study.patches()]));
    note += fmt::format(". The run comes to rest at a point that is not listed, with {}{}", listed(values),
                        study.patches() > 1 ? " in the first patch" : "");
  }
  result.notes.push_back(std::move(note));
}

void add_limit_cycle(System& system, const ScaledResidual& scaling, const Roots& roots, Equilibria& result) {
  const Study& study = system.study;
  if (!study.is_autonomous_ode() || !roots.simulated || study.size() - scaling.conserved.cols() < 2) return;
  // A run that ends at this relative distance from a stable root has settled on it. It is strict, since a small limit
  // cycle may lie near the root, and the search for one is made only once.
  constexpr double settled_distance = 1e-4;
  const auto has_settled = [&](const Roots::Root& root) {
    return root.spectrum.unstable_count() == 0 && scaling.distance(root.x, *roots.simulated) < settled_distance;
  };
  if (std::ranges::any_of(roots.found, has_settled)) return;
  if (roots.has_settled) return;
  if (study.size() > most_dense || obstacle_in(study.description, true)) {
    result.notes.push_back(fmt::format("limit cycles are not looked for {}",
                                       study.size() > most_dense
                                           ? fmt::format("with more than {} states in all patches", most_dense)
                                           : "where a rate jumps at a threshold of the states"));
    return;
  }
  const std::optional<ClosedOrbit> orbit = settled_orbit(system, scaling, *roots.simulated, {});
  if (!orbit) return;
  if (!orbit->spectrum.is_reliable()) {
    result.notes.push_back(
        fmt::format("the run stays near a closed orbit of period {:.10g}, whose multipliers fail the check against "
                    "Liouville's formula",
                    orbit->inputs.duration));
  } else if (orbit->spectrum.growth(0) > -tolerances::neutral_orbit) {
    result.notes.push_back(fmt::format(
        "the run stays on a closed orbit of period {:.10g}, which is neutrally stable: it neither attracts nor repels",
        orbit->inputs.duration));
  } else {
    result.solutions.push_back(solution_of(system, orbit->x, orbit->inputs, orbit->spectrum, orbit->orbit));
  }
}

}  // namespace

Equilibria find_equilibria(const Study& study) {
  // The search is made once, so it can be thorough. A longer cycle has more roots, with smaller basins.
  constexpr double basic_patience = 12;
  constexpr double patience_per_period = 2;
  Equilibria result{.states = study.state_names(), .notes = study.notes};
  System system(study);
  const ScaledResidual scaling(system);
  const auto cycle = static_cast<double>(study.settings.cycle);
  Roots roots = search_roots(system, scaling, system.inputs({}, study.settings.cycle),
                             {basic_patience + patience_per_period * cycle});
  result.search = search_text(study, roots);
  result.conserved = scaling.totals({});
  add_given_solution(system, scaling, roots, result);
  add_roots(system, scaling, roots, result);
  note_rest_on_switch(system, scaling, roots, result);
  add_limit_cycle(system, scaling, roots, result);
  Compartments(study.description.dynamics).join_stages(result);
  return result;
}

}  // namespace archipel
