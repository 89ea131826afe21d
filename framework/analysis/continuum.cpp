#include "analysis/continuum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "analysis/continuation/orbits.hpp"
#include "analysis/invasion/crossing.hpp"
#include "analysis/invasion/invader.hpp"

namespace archipel {
namespace {

std::string infected_names(const Study& study) {
  std::vector<std::string> names;
  for (const std::vector<std::size_t>& group : states_by_name(study.description)) {
    const std::string name = name_without_species(study.description.dynamics.states[group.front()]);
    if (study.infected[group.front()] && std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return listed(names);
}

/// The given solution at any parameters.
class GivenSolution {
 public:
  explicit GivenSolution(const Study& study)
      : study_(study),
        equations_(study.description, study.infected, invader::Equations::Followed::all),
        invader_(equations_, study.progress) {}

  /// Throws Unanswered.
  invader::Answer at(const ParameterValues& parameters) {
    invader::Answer answer = invader_.answer(parameters, invader::timing_of(study_, parameters), false);
    if (answer.residents.cycle != 1) throw invader::Unanswered("the other states go round a cycle of their own");
    return answer;
  }

  /// Its spectrum is the leading value of the infected states alone, since the continuum adds neutral ones.
  BranchPoint point_at(System& system, double parameter) {
    const invader::Answer answer = at({parameter});
    const MappingInputs inputs = system.inputs({parameter});
    const double rate = answer.growth.rate;
    const Spectrum leading(Eigen::VectorXcd::Constant(1, inputs.is_rates() ? rate : std::exp(rate * inputs.duration)),
                           inputs.is_period_map(), 0);
    BranchPoint point{solution_of(system, answer.residents.start, inputs, leading), {parameter}};
    point.stability = rate < 0 ? Stability::stable : Stability::unstable;
    point.type = "one of a continuum";
    return point;
  }

 private:
  const Study& study_;
  invader::Equations equations_;
  invader::Invader invader_;
};

/// Where the stability changes between two neighbours.
BranchPoint threshold_between(GivenSolution& given, System& system, double from, double to) {
  constexpr double tolerance = 1e-11;
  const auto growth = [&](double parameter) { return given.at({parameter}).growth.rate; };
  BranchPoint point =
      given.point_at(system, invader::crossing_between(growth, {from, growth(from)}, {to, growth(to)}, tolerance));
  point.kind = PointKind::branch;
  point.stability = Stability::undecided;
  point.type = "non-hyperbolic";
  return point;
}

}  // namespace

std::optional<Vector> given_solution(const Study& study, std::vector<std::string>& notes) {
  if (study.infected.empty() || study.settings.cycle > 1) return std::nullopt;
  try {
    invader::Answer answer = GivenSolution(study).at({});
    notes.push_back(fmt::format(
        "the solutions without {0} form a continuum. The first one listed is the one that 'initial' leads to with {0} "
        "set to 0, where the growth rate of {0} when rare is {1:.10g}",
        infected_names(study), answer.growth.rate));
    return std::move(answer.residents.start);
  } catch (const invader::Unanswered&) {
    return std::nullopt;  // The search lists a point of the continuum as well as it can.
  }
}

std::optional<Vector> end_of_epidemic(const Study& study, const ScaledResidual& scaling,
                                      std::vector<std::string>& notes) {
  const invader::Equations equations(study.description, std::vector<bool>(study.infected.size()),
                                     invader::Equations::Followed::all);
  try {
    invader::Orbit end = invader::Residents(equations, study.progress).settle({}, invader::timing_of(study, {}));
    if (end.cycle != 1 || !scaling.is_without_infection(end.start)) return std::nullopt;
    for (std::size_t s = 0; s < study.infected.size(); ++s) {
      if (study.infected[s])
        end.start.segment(static_cast<Eigen::Index>(s) * study.patches(), study.patches()).setZero();
    }
    return std::move(end.start);
  } catch (const invader::Unanswered&) {
    notes.emplace_back(
        "the run from 'initial' does not come to rest within the limit on the work, so its end is not listed");
    return std::nullopt;
  }
}

void add_given_branch(const Study& study, Bifurcations& result) {
  // The growth rate is found at the ends of so many equal steps.
  constexpr int steps = 128;
  if (study.infected.empty() || study.settings.cycle > 1) return;
  const std::string names = infected_names(study);
  const std::string opening = fmt::format("the solutions without {} form a continuum", names);
  if (study.varied.size() > 1) {
    result.notes.push_back(
        fmt::format("{}, which is not followed in two parameters. For its threshold, use {} over a sweep", opening,
                    call_name("invasion")));
    return;
  }
  GivenSolution given(study);
  System system(study);
  std::vector<Branch> branches(1);
  std::string trouble;
  for (int step = 0; step <= steps; ++step) {
    const ParameterValues place = study.parameters_at(static_cast<double>(step) / steps);
    std::vector<BranchPoint>& points = branches.back().points;
    try {
      BranchPoint point = given.point_at(system, place.front());
      if (!points.empty() && points.back().stability != point.stability) {
        points.push_back(threshold_between(given, system, points.back().parameters.front(), place.front()));
        result.points.push_back(points.back());
      }
      points.push_back(std::move(point));
    } catch (const invader::Unanswered& refusal) {
      if (trouble.empty()) trouble = fmt::format("{}, because {}", study.place_name(place), refusal.cause());
      if (!points.empty()) branches.emplace_back();
    }
  }
  for (Branch& branch : branches) {
    if (branch.points.empty()) continue;
    const auto end_at = [&](const BranchPoint& point, double share) {
      return point.parameters == study.parameters_at(share) ? BranchEnd::range : BranchEnd::lost;
    };
    branch.ends = {end_at(branch.points.front(), 0), end_at(branch.points.back(), 1)};
    branch.is_lost = std::ranges::count(branch.ends, BranchEnd::lost) > 0;
    result.branches.push_back(std::move(branch));
  }
  std::ranges::stable_sort(result.points, {}, &BranchPoint::parameters);
  result.notes.push_back(fmt::format(
      "{0}. Only the one that 'initial' leads to with {1} set to 0 is followed. It counts as stable where {1} cannot "
      "invade it, and its branch point is the threshold of that invasion",
      opening, names));
  if (!trouble.empty())
    result.notes.push_back(
        fmt::format("the branch without {} was lost in parts of the range, first at {}", names, trouble));
}

}  // namespace archipel
