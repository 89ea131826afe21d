#include "analysis/study/mappings.hpp"

#include "description/tangent.hpp"
#include "description/variation.hpp"

namespace archipel {
namespace {

/// The states with these laws, and nothing else.
Description bare(const Study& study, const std::vector<Expr>& laws, bool is_map, double longest) {
  // Newton's method and the multipliers need a period map that is accurate almost to rounding. The absolute tolerance
  // is so small that a state in a deep trough keeps its relative accuracy.
  constexpr double period_map_rtol = 1e-12;
  constexpr double period_map_atol = 1e-24;
  const Description& own = study.description;
  Description description{.landscape = own.landscape, .end = longest, .axes = own.axes};
  description.axes.push_back({"duration", {0, longest}});
  description.dynamics.is_map = is_map;
  for (std::size_t s = 0; s < laws.size(); ++s)
    description.dynamics.states.push_back({own.dynamics.states[s].symbol, true, 0.0, laws[s]});
  description.solver = {.method = own.method().controls_error() ? own.solver.method : Method::automatic,
                        .rtol = period_map_rtol,
                        .atol = period_map_atol,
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

/// As seen from the origin, where a pulse has just happened.
Schedule from_origin(const Schedule& schedule, const Expr& origin) {
  // A phase this near a whole number is the origin's own instant but for rounding, so the next is a full period later.
  constexpr double same_phase = 1e-10;
  const Expr phase = apply(Op::mod, {(schedule.first - origin) / schedule.period, 1.0});
  return {choose(phase < same_phase || phase > 1 - same_phase, 1.0, phase) * schedule.period, schedule.period};
}

}  // namespace

Description rates_mapping(const Study& study, bool with_tangent) {
  Description description = bare(study, laws_of(study.description), true, 1);
  description.solver = {};
  if (with_tangent) add_tangent_system(description);
  return description;
}

Description period_mapping(const Study& study, double longest, bool with_tangent) {
  const Description& own = study.description;
  Rewriter shifted;
  shifted.replace(time_symbol(), time_symbol() + study.origin);
  Description description = bare(study, shifted(laws_of(own)), own.dynamics.is_map, longest);
  for (const Migration& migration : own.migration) {
    if (migration.pulses)
      description.events.push_back(
          {.label = migration.label, .every = migration.pulses, .set = pulse_of(own, migration)});
  }
  description.events.insert(description.events.end(), own.events.begin(), own.events.end());
  for (Event& event : description.events) {
    event.every = from_origin(*event.every, study.origin);
    for (Assignment& set : event.set) set.value = shifted(set.value);
  }
  const Expr duration = symbol(Op::input, study.varied.size(), 0, "duration");
  if (with_tangent) add_tangent_system(description);
  if (!with_tangent && study.has_pulses) keep_states_before_pulse(description, duration);
  description.events.push_back({.label = "the end of the period", .at = {duration}, .stop = true});
  return description;
}

Description extremes_mapping(const Study& study, double longest) {
  Description description = period_mapping(study, longest, false);
  for (const Op op : {Op::time_min, Op::time_max}) {
    for (const State& state : description.dynamics.states)
      description.measures.push_back({.values = {apply(op, {state.symbol})}});
  }
  return description;
}

Description plain_run(const Study& study) {
  Description description = study.description;
  description.measures.clear();
  if (description.method().is_textbook()) description.solver = {};
  return description;
}

}  // namespace archipel
