#include "analysis/study/mappings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/study/compartments.hpp"
#include "description/tangent.hpp"
#include "description/variation.hpp"
#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"
#include "solver/core/switches.hpp"
#include "solver/stiff/partials.hpp"

namespace archipel {
namespace {

constexpr std::array<const char*, 4> run_input_names{"duration", "start", "rtol", "atol"};

Expr input_of(const Study& study, RunInput input) {
  const auto number = static_cast<std::size_t>(input);
  return symbol(Op::input, study.varied.size() + number, 0, run_input_names.at(number));
}

/// The states with these laws, and nothing else.
Description bare(const Study& study, const std::vector<Expr>& laws, bool is_map, double longest) {
  const Description& own = study.description;
  Description description{.landscape = own.landscape, .end = longest, .axes = own.axes};
  for (const char* name : run_input_names) description.axes.push_back({name, {0, std::max(longest, 1.0)}});
  description.dynamics.is_map = is_map;
  for (std::size_t s = 0; s < laws.size(); ++s)
    description.dynamics.states.push_back({own.dynamics.states[s].symbol, true, 0.0, laws[s]});
  description.solver = {.method = own.method().controls_error() ? own.solver.method : Method::automatic,
                        .follows_troughs = false};
  return description;
}

void keep_states_before_pulse(Description& description, const Expr& duration) {
  Event keep{.label = "the last pulse", .at = {duration}};
  for (const State& state : description.dynamics.states) {
    const Expr& event_parameter = description.event_parameters.emplace_back(
        symbol(Op::event_parameter, description.event_parameters.size(), description.patches()));
    keep.set.push_back({event_parameter, state.symbol});
    description.measures.push_back({.values = {apply(Op::final, {event_parameter})}});
  }
  description.events.insert(description.events.begin(), std::move(keep));
}

/// As seen from the start of a run. A pulse at that instant has just happened, and one at its end is still to come.
Schedule within_run(const Schedule& schedule, const Expr& start, const Expr& duration) {
  // A phase this near a whole number is that instant but for rounding.
  constexpr double same_phase = 1e-10;
  const Expr phase = apply(Op::mod, {(schedule.first - start) / schedule.period, 1.0});
  const Expr first = choose(phase < same_phase || phase > 1 - same_phase, 1.0, phase) * schedule.period;
  const Expr periods = (duration - first) / schedule.period;
  const Expr whole = apply(Op::floor, {periods + 0.5});
  return {choose(absolute(periods - whole) < same_phase, duration - whole * schedule.period, first), schedule.period};
}

/// How much an operation across patches takes from the patch that reads it.
Expr own_share(const Expr& across, std::size_t patches) {
  Column shares(patches);
  if (across.is(Op::at_patch)) {
    shares[across->index] = 1;
  } else if (across.is(Op::link_sum)) {
    const auto& inflows = across->as<Inflows>();
    std::vector<std::pair<std::size_t, std::size_t>> loops;  // A patch, and its link to itself.
    for (std::size_t patch = 0; patch < patches; ++patch) {
      for (std::size_t k = inflows.starts[patch]; k < inflows.starts[patch + 1]; ++k) {
        if (inflows.sources[k] == patch) loops.emplace_back(patch, k);
      }
    }
    const auto add = [loops](const Column& weights, std::span<double> sums) {
      for (const auto& [patch, link] : loops) sums[patch] += weights[link];
    };
    if (inflows.varying && !loops.empty())
      return varying_column(sums_of_weights(inflows.varying, patches, add), parameters_of_links(across));
    add(inflows.weights, shares);
  } else {
    return share_in(across);
  }
  return std::ranges::all_of(shares, [](double share) { return share == 0; }) ? 0.0 : column(std::move(shares));
}

/// Each patch's part of the trace of the Jacobian.
Expr divergence_of(const Description& description) {
  std::vector<Expr> terms{0.0};
  for (const State& state : description.dynamics.states) {
    for (const Expr& variable : variables_of(state.law)) {
      if (variable == state.symbol) {
        terms.push_back(derivative(state.law, variable));
      } else if (!variable.is(Op::state)) {
        terms.push_back(derivative(state.law, variable) * own_share(variable, description.patches()) *
                        derivative(variable[0], state.symbol));
      }
    }
  }
  return sum_of(std::move(terms));
}

void add_tangent_and_divergence(const Study& study, Description& description) {
  const std::optional<Expr> divergence =
      has_divergence(study) ? std::optional(divergence_of(description)) : std::nullopt;
  add_tangent_system(description);
  std::vector<State>& states = description.dynamics.states;
  if (divergence)
    states.push_back({symbol(Op::state, states.size(), description.patches(), "the divergence"), true, divergence_start,
                      *divergence});
}

/// The pulses and periodic events, as events.
std::vector<Event> jump_events(const Description& own) {
  std::vector<Event> events;
  for (const Migration& migration : own.migration) {
    if (migration.pulses)
      events.push_back({.label = migration.label, .every = migration.pulses, .set = pulse_of(own, migration)});
  }
  events.insert(events.end(), own.events.begin(), own.events.end());
  return events;
}

/// Whether a law or a jump is negative where its state is 0, at some arbitrary values of all else.
bool takes_from_nothing(const Study& study, const Expr& value, std::size_t state) {
  constexpr int trials = 6;
  Evaluator evaluate(forgiving(value));
  for (int trial = 0; trial < trials; ++trial) {
    const double share = (trial + 0.5) / trials;
    const ParameterValues place = study.parameters_at(share);
    const std::span<const double> values = evaluate([&](const Node& leaf, std::size_t row) {
      if (leaf.op == Op::time) return study.description.start + share * study.period_at(place);
      if (leaf.op == Op::input) return place[leaf.index];
      // The other states are small, as a share of a population is, and differ from each other.
      return leaf.index == state ? 0 : 0.011 + 0.01 * std::sin(static_cast<double>(7 * leaf.index + row) + trial);
    });
    if (std::ranges::any_of(values, [](double one) { return one < 0; })) return true;
  }
  return false;
}

}  // namespace

Description rates_mapping(const Study& study, bool with_tangent) {
  Description description = bare(study, laws_of(study.description), true, 1);
  description.solver = {};
  if (with_tangent) add_tangent_system(description);
  return description;
}

// An autonomous ODE runs over the time 1, with its rates times the duration. So one code serves all durations.
Description period_mapping(const Study& study, double longest, bool with_tangent) {
  const Description& own = study.description;
  const bool is_autonomous = study.is_autonomous_ode();
  const Expr duration = input_of(study, RunInput::duration);
  const Expr start = study.origin + input_of(study, RunInput::start);
  Rewriter shifted;
  shifted.replace(time_symbol(), time_symbol() + start);
  Description description = bare(study, shifted(laws_of(own)), own.dynamics.is_map, is_autonomous ? 1 : longest);
  description.solver.rtol = tightest_rtol;
  description.solver.atol = tightest_atol;
  // Most runs are short segments. They take a few steps, and a rough one often takes only one.
  constexpr double rough_rtol = 1e-7;
  constexpr double share_of_few = 0.25;
  const Expr rtol = input_of(study, RunInput::rtol);
  description.solver.leeway = {rtol, input_of(study, RunInput::atol),
                               choose(rtol < rough_rtol, share_of_few, 1.0) * (is_autonomous ? 1.0 : duration)};
  description.events = jump_events(own);
  for (Event& event : description.events) {
    event.every = within_run(*event.every, start, duration);
    for (Assignment& set : event.set) set.value = shifted(set.value);
  }
  if (with_tangent) add_tangent_and_divergence(study, description);
  if (!with_tangent && study.has_pulses) keep_states_before_pulse(description, duration);
  if (is_autonomous) {
    for (State& state : description.dynamics.states) state.law = duration * state.law;
  } else {
    description.events.push_back({.label = "the end of the period", .at = {duration}, .stop = true});
  }
  return description;
}

Description extremes_mapping(const Study& study) {
  Description description = period_mapping(study, 1, false);
  for (const Op op : {Op::time_min, Op::time_max}) {
    for (const State& state : description.dynamics.states)
      description.measures.push_back({.values = {apply(op, {state.symbol})}});
    for (const Expr& sum : Compartments(study.description.dynamics).sums_of_stages())
      description.measures.push_back({.values = {apply(op, {sum})}});
  }
  return description;
}

Description plain_run(const Study& study) {
  Description description = study.description;
  description.measures.clear();
  if (description.method().is_textbook()) description.solver = {};
  return description;
}

// An operation across patches within another could lead back to the same patch along any path.
bool has_divergence(const Study& study) {
  const auto is_nested = [](const Expr& across) { return !operations_across_patches({across[0]}).empty(); };
  return !study.description.dynamics.is_map &&
         std::ranges::none_of(operations_across_patches(laws_of(study.description)), is_nested);
}

std::vector<bool> states_that_keep_sign(const Study& study) {
  const Description& own = study.description;
  const std::vector<Expr> laws = laws_of(own);
  std::vector<bool> keeps;
  for (std::size_t s = 0; s < laws.size(); ++s)
    keeps.push_back(!own.dynamics.states[s].is_signed && !takes_from_nothing(study, laws[s], s));
  for (const Event& event : jump_events(own)) {
    for (const auto& [target, value] : event.set) {
      if (keeps[target->index] && takes_from_nothing(study, value, target->index)) keeps[target->index] = false;
    }
  }
  return keeps;
}

}  // namespace archipel
