// The sections that hold plain numbers: `sweep`, `time` and `solver`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <utility>

#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

Axis read_range(Scope& scope, const Item& item, const std::string& name, std::size_t most) {
  const Keys keys(item, "the sweep of " + name, {"from", "to", "count", "scale"});
  const std::string form = "Write {from: 0, to: 1, count: 11}, or a list of values.";
  const double from = scope.number(keys.need("from", form), "the first value of " + name);
  const double to = scope.number(keys.need("to", form), "the last value of " + name);
  const std::size_t count =
      scope.whole(keys.need("count", form), "the number of values of " + name, limits::axis_values);
  const bool logarithmic =
      keys.find("scale") != nullptr && keys.find("scale")->as_choice("'scale'", {"linear", "log"}) == 1;
  if (count > most)
    refuse(keys.find("count")->place, fmt::format("this sweep is past the limit of {}", counted(limits::runs, "run")),
           "Use fewer values.");
  if (logarithmic && (from <= 0 || to <= 0))
    refuse(item.place, "a log scale needs both ends above 0", "Change the ends, or remove 'scale'.");
  if (count == 1 && from != to)
    refuse(keys.find("count")->place, "one value cannot include both ends", "Give a count of 2 or more.");
  constexpr std::size_t most_listed = 10'000;  // Looking a value up is quicker, and working it out takes no memory.
  const Axis range{name, {from, to}, count - 1, logarithmic};
  Axis listed{name, {from}};
  double last = from;
  for (std::size_t i = 1; i < count; ++i) {
    const double next = range[i];
    if (std::exchange(last, next) == next)
      refuse(item.place, fmt::format("the values of {} are not all different", name), "Move the ends apart.");
    if (count <= most_listed) listed.values.push_back(next);
  }
  return count <= most_listed ? listed : range;
}

std::vector<double> read_list(Scope& scope, const Item& item, const std::string& name) {
  if (item.as_list("the sweep of " + name, "[1, 2, 5] or {from: 0, to: 1, count: 11}").empty())
    refuse(item.place, fmt::format("the sweep of {} has no values", name), "Give at least one.");
  std::vector<double> values;
  std::unordered_map<double, bool> seen;
  for (const Item& entry : item.items) {
    values.push_back(scope.number(entry, "a value of " + name));
    if (!seen.emplace(values.back(), true).second)
      refuse(entry.place, fmt::format("the value {} is listed twice", entry.text),
             "Keep one of them. A decimal is written with a point.");
  }
  return values;
}

void read_method(Description& description, const Item& item) {
  const std::vector<MethodTraits> offered = methods_on_offer();
  std::vector<std::string> keys;
  keys.reserve(offered.size());
  for (const MethodTraits& method : offered) keys.emplace_back(method.key);
  const Method chosen = offered[item.as_choice("'method'", keys)].method;
  if (chosen == Method::automatic) return;
  if (description.dynamics.is_map) refuse(item.place, "a map needs no solver", "Remove 'solver'.");
  if (description.dynamics.has_noise)
    refuse(item.place, "a model with 'noise' always uses the method for stochastic differential equations",
           "Remove 'method'. You may give 'step'.");
  description.solver.method = chosen;
}

}  // namespace

std::vector<Axis> read_axes(Scope& scope, const std::vector<std::pair<const Item*, const Item*>>& entries) {
  std::vector<Axis> axes;
  std::size_t runs = 1;
  for (const auto& [key, item] : entries) {
    if (axes.size() == limits::axes)
      refuse(key->place, fmt::format("more than {} swept parameters", limits::axes), "Fix some of them.");
    Axis& axis = axes.emplace_back(Axis{key->text, {}});
    if (item->is(Item::Kind::mapping)) {
      axis = read_range(scope, *item, key->text, limits::runs / runs);
    } else {
      axis.values = read_list(scope, *item, key->text);
    }
    runs *= axis.size();
    if (runs > limits::runs)
      refuse(key->place, fmt::format("this sweep is past the limit of {}", counted(limits::runs, "run")),
             "Use fewer values.");
  }
  return axes;
}

void read_time(Reading& reading, const Item& item) {
  Description& description = reading.description;
  const Keys keys(item, "'time'", {"end", "start"});
  const Item& end = keys.need("end", "Write 'time: {end: 100}'.");
  if (const Item* start = keys.find("start")) description.start = reading.scope.time(*start, "the start time");
  description.end = reading.scope.time(end, "the end time");
  if (description.calendar && !description.calendar->has_date(description.end))
    refuse(end.place, fmt::format("the end time {} is outside the years 1 to 9999", number_text(description.end)),
           "Write a date such as 2020-06-30, or the number of days from the start.");
  const double span = description.end - description.start;
  if (span <= 1e6 * instant * std::abs(description.start) || !std::isfinite(span)) {
    refuse(end.place,
           fmt::format("the end time {} is not clearly after the start, {}", description.time_text(description.end),
                       description.time_text(description.start)),
           "Make it later.");
  }
  if (!description.dynamics.is_map) return;
  if (std::abs(span - std::round(span)) > description.slack_at(description.end)) {
    refuse(end.place, fmt::format("a map cannot run for {} steps", number_text(span)),
           "It takes one step for each unit of time. Make the end a whole number of units after the start.");
  }
  if (shortest_period(description) > 1)
    refuse(end.place, fmt::format("this is past the limit of {}", counted(limits::firings, "step")),
           "Use an earlier end time.");
}

void read_solver(Reading& reading, const Item& item) {
  SolverOptions& solver = reading.description.solver;
  const Keys keys(item, "'solver'", {"method", "rtol", "atol", "step"});
  if (const Item* chosen = keys.find("method")) read_method(reading.description, *chosen);
  const MethodTraits& method = reading.description.method();
  if (reading.description.dynamics.is_map)
    return keys.forbid({"rtol", "atol", "step"}, "to a map, which needs no solver", "Remove 'solver'.");
  if (method.is_event_driven())
    return keys.forbid({"rtol", "atol", "step"}, "to 'exact', which follows every single event");
  if (!method.controls_error()) {
    keys.forbid({"rtol", "atol"}, "to a method with fixed steps", "Its accuracy is set by 'step'.");
    if (method.steps == MethodTraits::Steps::suggested && keys.find("step") == nullptr) return;
    const Item& step = keys.need("step", "Add 'step: 0.01', the length of a step.");
    solver.step = reading.scope.positive(step, "the step");
    if (solver.step < shortest_period(reading.description))
      refuse(step.place, fmt::format("this is past the limit of {}", counted(limits::firings, "step")),
             "Use a longer step.");
    return;
  }
  keys.forbid({"step"}, "to a method that chooses its own steps",
              "Set 'rtol', or choose 'method: euler' or 'method: rk4'.");
  if (const Item* rtol = keys.find("rtol")) {
    solver.rtol = reading.scope.number(*rtol, "rtol");
    if (solver.rtol < 1e-14 || solver.rtol > 0.1)
      refuse(rtol->place, fmt::format("rtol is {}", number_text(solver.rtol)), "It must be from 1e-14 to 0.1.");
  }
  if (const Item* atol = keys.find("atol")) {
    solver.atol = reading.scope.number(*atol, "atol");
    if (solver.atol < 0)
      refuse(atol->place, fmt::format("atol is {}", number_text(solver.atol)), "It must be 0 or more.");
  }
}

}  // namespace archipel
