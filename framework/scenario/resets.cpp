// Records are taken after events, so a state that an event resets at every recorded time is recorded as a constant.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "description/combinations.hpp"
#include "expression/evaluate.hpp"
#include "scenario/reading.hpp"

namespace archipel {
namespace {

/// When an event fires in one run, as far as that is known beforehand.
class Firings {
 public:
  Firings(const Description& description, const Event& event, const Combinations& run)
      : description_(description), run_(run) {
    const auto value = [&](const Expr& e) {
      Evaluator evaluator(e);
      return value_at(evaluator, 0);
    };
    for (const Expr& time : event.at) times_.push_back(value(time));
    std::ranges::sort(times_);
    if (event.every) schedule_ = {value(event.every->first), value(event.every->period)};
    if (event.when) condition_.emplace(*event.when);
  }

  bool include(double time) {
    const double slack = description_.slack_at(time);
    if (condition_) {
      // A thousand times the rounding error is clearly before the time, and within any step.
      const double before = description_.dynamics.is_map ? time - 1 : time - 1000 * slack;
      return value_at(*condition_, time) != 0 && value_at(*condition_, before) == 0;
    }
    if (schedule_) {
      const auto [first, period] = *schedule_;
      return std::abs(first + std::max(std::round((time - first) / period), 0.0) * period - time) <= slack;
    }
    const auto next = std::ranges::lower_bound(times_, time - slack);
    return next != times_.end() && *next <= time + slack;
  }

 private:
  double value_at(Evaluator& evaluator, double time) const {
    return evaluator([&](const Node& leaf, std::size_t /*row*/) {
             return leaf.op == Op::time ? time : run_.input(leaf.index);
           })
        .front();
  }

  const Description& description_;
  const Combinations& run_;
  std::vector<double> times_;
  std::optional<std::pair<double, double>> schedule_;
  std::optional<Evaluator> condition_;
};

/// A regular record also has the start, where nothing has built up yet, and the end, which may cut a period short.
bool fire_at_every_record(const Description& description, const std::vector<const Event*>& events,
                          const Combinations& run) {
  std::vector<Firings> firings;
  firings.reserve(events.size());
  for (const Event* event : events) firings.emplace_back(description, *event, run);
  const Recording& recording = description.recording;
  bool has_fired = false;
  for (const double time : recording.times) {
    if (time <= description.start) continue;
    const bool fires = std::ranges::any_of(firings, [&](Firings& of) { return of.include(time); });
    if (!fires && time < description.end) return false;
    has_fired |= fires;
  }
  return has_fired;
}

bool do_so_in_some_run(const Description& description, const std::vector<const Event*>& events) {
  constexpr std::size_t most_runs = 1000;  // This is only a warning, and must not delay a large sweep.
  std::vector<Expr> timing;
  for (const Event* event : events) {
    timing.insert(timing.end(), event->at.begin(), event->at.end());
    if (event->every) timing.insert(timing.end(), {event->every->first, event->every->period});
    if (event->when) timing.push_back(*event->when);
  }
  Combinations runs(description, timing);
  for (std::size_t tried = 0; tried < most_runs; ++tried) {
    if (fire_at_every_record(description, events, runs)) return true;
    if (!runs.next()) break;
  }
  return false;
}

/// The events that give each state a fixed value in a recorded patch, at times that the states do not decide.
std::map<std::size_t, std::vector<const Event*>> resets_by_state(const Description& description) {
  std::map<std::size_t, std::vector<const Event*>> resets;
  for (const Event& event : description.events) {
    if (event.when && event.when->varies((during_run & ~with_time) | with_replicate)) continue;
    const std::vector<bool> applies = may_be_nonzero(event.where, description.patches());
    if (std::ranges::none_of(description.recording.patches, [&](std::size_t patch) { return applies[patch]; }))
      continue;
    for (const auto& [target, value] : event.set) {
      if (target.is(Op::state) && !value.varies(during_run | with_fresh_draw)) resets[target->index].push_back(&event);
    }
  }
  return resets;
}

/// A delayed value is from another time.
bool is_recorded_now(const Description& description, const Expr& state) {
  return std::ranges::any_of(description.recording.variables, [&](const Output& output) {
    return std::ranges::count(nodes_of(output.values, [](const Expr& e) { return e.is(Op::delay); }), state) > 0;
  });
}

std::string reset_warning(Reading& reading, const Event& event, const std::string& state) {
  const auto unused = [&](std::string name) {
    while (reading.scope.find(name) != nullptr) name += '_';
    return name;
  };
  return fmt::format(
      "{0} resets {1} at every recorded time. Values are recorded after events, so the result holds only the new value "
      "of {1}. To record the value before the reset, add '{2}: {4}' under 'parameters', '{2}: {1}' under the event's "
      "'set' and '{3}: {2}' under 'define'. Then record {3} instead of {1}. A count needs no reset if you record "
      "a definition such as 'increase({1})'.",
      event.label, state, unused("last_" + state), unused(state + "_before_reset"),
      reading.description.species ? fmt::format("{{{}: {{else: 0}}}}", reading.description.class_name) : "0");
}

}  // namespace

void warn_of_recorded_resets(Reading& reading) {
  Description& description = reading.description;
  std::string last_named;  // The species of one state are neighbours, and share a warning.
  for (const auto& [index, events] : resets_by_state(description)) {
    const Expr& state = description.dynamics.states[index].symbol;
    const std::string name = state->name.substr(0, state->name.find('.'));
    if (name == last_named || !is_recorded_now(description, state) || !do_so_in_some_run(description, events)) continue;
    description.warnings.push_back(reset_warning(reading, *events.front(), name));
    last_named = name;
  }
}

}  // namespace archipel
