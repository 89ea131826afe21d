// Looks for solutions at a few places in the range, and follows each.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>

#include "analysis/analysis.hpp"
#include "analysis/continuum.hpp"
#include "analysis/diagram/diagram.hpp"
#include "analysis/diagram/seeds.hpp"
#include "analysis/large/search.hpp"
#include "analysis/roots/search.hpp"
#include "analysis/smoothness.hpp"
#include "analysis/study/compartments.hpp"
#include "description/variation.hpp"

namespace archipel {
namespace {

/// Whether a stable cycle that is longer than those of the search exists at this place.
bool has_stable_cycle(const Study& study, const Bifurcations& result, double place) {
  const auto spans = [&](const BranchPoint& a, const BranchPoint& b) {
    return (a.parameters.front() - place) * (b.parameters.front() - place) <= 0 &&
           (a.stability == Stability::stable || b.stability == Stability::stable);
  };
  return std::ranges::any_of(result.branches, [&](const Branch& branch) {
    return branch.cycle > study.settings.cycle &&
           std::ranges::adjacent_find(branch.points, spans) != branch.points.end();
  });
}

void note_unsettled(const Study& study, const std::vector<ParameterValues>& places, Bifurcations& result) {
  std::vector<std::string> names;
  for (const ParameterValues& place : places) {
    if (!has_stable_cycle(study, result, place.front())) names.push_back(study.place_name(place));
  }
  if (names.empty()) return;
  result.notes.push_back(
      fmt::format("at {}, a run led to no solution that is known to be stable. It may be too short, or go to cycles or "
                  "chaos, which "
                  "are not looked for with more than {} states in all patches",
                  listed(names), most_dense));
}

void add_diagram(const Study& study, bool with_limit_cycles, Bifurcations& result) {
  System system(study);
  const ScaledResidual scaling(system);
  Seeds seeds = find_seeds(system, scaling, with_limit_cycles);
  if (seeds.is_cut_short) {
    result.is_complete = false;
    result.notes.emplace_back("the search for solutions to start from was cut short, so branches may be missing");
  }
  const DiagramSpace space{study, scaling, seeds.sizes, lines_of(study), with_limit_cycles};
  Diagram diagram(space);
  for (BranchStart& start : seeds.starts) diagram.add_start(std::move(start));
  for (BranchStart& start : seeds.spare) diagram.add_spare_start(std::move(start));
  diagram.explore();
  diagram.report(result);
  // A run that ends in a continuum has no stable solution to lead to.
  if (study.infected.empty()) note_unsettled(study, seeds.unsettled, result);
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
  mark_kinks(study, result);
  Compartments(study.description.dynamics).join_stages(result);
  if (result.is_complete && result.branches.empty() && study.varied.size() == 1 && study.settings.cycle == 1) {
    result.notes.emplace_back(
        "no solution was found that can be followed. If the population grows or declines exponentially, 'invasion' "
        "can still give the threshold of an infection");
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
      counted(lines_of(study).size() * seed_place_count(study), "place"), study.varied.size() > 1 ? "s" : "");
  if (is_large(study)) {
    result.search += fmt::format(" With more than {} states in all patches, only the leading eigenvalues are found{}.",
                                 most_dense, study.is_autonomous_ode() ? ", and limit cycles are not looked for" : "");
  }
  return result;
}

}  // namespace archipel
