#include "analysis/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "analysis/study/infected_states.hpp"
#include "analysis/study/running_totals.hpp"
#include "description/variation.hpp"
#include "expression/evaluate.hpp"
#include "scenario/declared_ranges.hpp"

namespace archipel {
namespace {

void check_events(const Description& description) {
  for (const Event& event : description.events) {
    if (event.when)
      refuse_analysis(event.label + ", which is triggered by a 'when' condition",
                      "Remove it, or use 'run' and 'threshold'.");
    if (!event.every || event.stop)
      refuse_analysis(event.label + ", which happens once and not periodically",
                      "Remove it. To analyse the system after this event, give the parameters their new values with " +
                          setting_name("fix") + ".");
    if (std::ranges::any_of(event.set, [](const Assignment& set) { return set.target.is(Op::event_parameter); })) {
      refuse_analysis(event.label + ", which sets a parameter",
                      "Write the parameter as a function of time, such as if(mod(t, 1) < 0.5, a, b).");
    }
  }
}

/// Rare individuals multiply as a branching process, whose mean follows the differential equations of the flows.
bool drop_individuals(Draft& draft) {
  const Item* solver = draft.root.find("solver");
  const Item* method = solver != nullptr ? solver->find("method") : nullptr;
  if (method == nullptr || (method->text != "exact" && method->text != "tau-leap")) return false;
  (void)describe(draft);  // It must be valid as it was written.
  for (const char* key : {"solver", "replicates", "seed"}) draft.root.erase(key);
  return true;
}
/// `given` are the events of the scenario. One that only resets a running total has been left out, but may still be
/// what tells the period of a forcing.
void find_period_among(Study& study, std::vector<Event> given) {
  try {
    find_period(study);
  } catch (const InputError&) {
    if (given.size() == study.description.events.size()) throw;
    const Expr origin = study.origin;
    const bool has_pulses = study.has_pulses;
    std::swap(study.description.events, given);
    find_period(study);
    std::swap(study.description.events, given);
    study.origin = origin;
    study.has_pulses = has_pulses;
  }
}

}  // namespace

void refuse_analysis(std::string_view cause, std::string_view hint) {
  throw InputError(fmt::format("this analysis cannot handle {}", cause), std::string(hint));
}

Description describe_varied(Draft draft, const std::vector<Varied>& varied) {
  Description description = describe(with_range_axes(std::move(draft), varied));
  if (description.draws()) {
    refuse_analysis("a stochastic model, in which each run has a different outcome",
                    fmt::format("Run it with 'sweep' and 'replicates', and then use {} with {}. Or remove the noise, "
                                "the random functions or the stochastic solver.",
                                call_name("summarise"), setting_name("over", "replicate")));
  }
  if (description.sample.count > 0)
    refuse_analysis("'sample'", fmt::format("Fix {} and every other sampled parameter with {}.",
                                            description.sample.parameters.front().name, setting_name("fix")));
  description.chance.replicates = 0;
  return description;
}

std::vector<double> values_at(const Expr& e, const ParameterValues& parameters) {
  if (e.is(Op::constant)) return {e->value};
  if (e.is(Op::input)) return {parameters[e->index]};
  Evaluator evaluate(e);
  const std::span<const double> values =
      evaluate([&](const Node& leaf, std::size_t /*row*/) { return parameters[leaf.index]; });
  return {values.begin(), values.end()};
}

Study::Study(Draft draft, const std::vector<Varied>& ranges, const AnalysisSettings& given, Purpose purpose)
    : varied(ranges), settings(given), progress(given.progress) {
  draft.computes_lyapunov = false;
  if (purpose == Purpose::invasion && drop_individuals(draft)) {
    notes.emplace_back(
        "this is for the differential equations of the flows. In a simulation of individuals, invaders grow at this "
        "rate on average, but can still die out by chance");
  }
  description = describe_varied(std::move(draft), ranges);
  if (purpose == Purpose::invasion) {
    for (const Axis& axis : description.axes) swept.push_back(axis[0]);
  } else if (description.inputs() > varied.size()) {
    const std::string& name = description.axes.front().name;
    refuse_analysis(
        "the sweep over " + name,
        fmt::format("Fix each swept parameter with {}{}.",
                    setting_name("fix", fmt::format("{}={:g}", name, description.axes.front().values.front())),
                    varied.size() == 1 ? ", or vary it as a second parameter with " + setting_name("varied") : ""));
  }
  const auto check_obstacles = [&] {
    if (const std::optional<Obstacle> obstacle = obstacle_in(description, !is_autonomous_ode()))
      refuse_analysis(obstacle->cause, obstacle->hint);
  };
  check_obstacles();
  check_events(description);
  leave_out_named_totals(description);
  std::vector<Event> events = description.events;
  if (purpose == Purpose::solutions) leave_out_running_totals(*this);
  find_period_among(*this, std::move(events));
  // Rare invaders do not move the times at which the other states cross a threshold.
  if (purpose != Purpose::invasion) check_obstacles();
  if (purpose == Purpose::solutions) infected = infected_states(*this);
  // Each evaluation runs the whole cycle, and the search makes more starts for a longer one.
  constexpr std::size_t most_steps_in_cycle = 1024;
  if (settings.cycle < 1 || settings.cycle > most_steps_in_cycle)
    throw InputError(fmt::format("cannot search for a cycle of length {}", settings.cycle),
                     fmt::format("Give a length from 1 to {}.", most_steps_in_cycle));
  if (settings.cycle > 1 && is_autonomous_ode())
    throw InputError(setting_name("cycle") +
                         " counts the steps of a map or the periods of pulses or forcing, and this model has none",
                     "Leave it out. Limit cycles of differential equations are found without it.");
  if (description.method().is_textbook())
    description.warnings.emplace_back(
        "the analysis uses the differential equations themselves, and ignores the fixed-step method under 'solver'");
}

std::vector<std::string> Study::state_names() const {
  std::vector<std::string> names;
  for (const State& state : description.dynamics.states) names.push_back(state.symbol->name);
  return names;
}

ParameterValues Study::parameters_at(std::span<const double> shares) const {
  ParameterValues values = swept;
  for (std::size_t i = 0; i < varied.size(); ++i) values.push_back(std::lerp(varied[i].from, varied[i].to, shares[i]));
  return values;
}

Vector Study::initial(const ParameterValues& parameters) const {
  Vector x(size());
  Eigen::Index entry = 0;
  for (const State& state : description.dynamics.states) {
    const std::vector<double> values = values_at(state.initial, parameters);
    for (std::size_t patch = 0; patch < description.patches(); ++patch) x[entry++] = values[patch % values.size()];
  }
  return x;
}

std::string Study::place_name(const ParameterValues& parameters) const {
  std::string name;
  for (std::size_t i = 0; i < varied.size(); ++i)
    name += fmt::format("{}{} = {:.8g}", i > 0 ? ", " : "", varied[i].parameter, parameters[i]);
  return name;
}

}  // namespace archipel
