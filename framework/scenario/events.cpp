// The section `events`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <unordered_set>

#include "expression/calculus.hpp"
#include "expression/syntax.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

std::string read_times(Reading& reading, const Item& item, Event& event) {
  Description& description = reading.description;
  std::vector<std::string> texts;
  std::unordered_set<Expr> seen;
  std::size_t swept = 0;
  for (const Item* entry : item.one_or_more("'at'", "[10, 20]")) {
    const std::string what = "the time of an event";
    const Expr written = reading.scope.read(*entry, Context::time_in_run(what));
    const Expr time = reading.scope.expand(written);
    require(reading, time, from_start(description), entry->place, what);
    if (!seen.insert(time).second)
      refuse(entry->place, fmt::format("the time {} is listed twice", entry->text),
             "An event can happen only once at a given time. Keep one of them.");
    if (!time.is(Op::constant) && ++swept > limits::entries)
      refuse(entry->place, fmt::format("more than {} swept times in one event", limits::entries), "Use 'every'.");
    event.at.push_back(time);
    texts.push_back(to_text(written));
  }
  const auto is_late = [&](const Expr& time) {
    return time.is(Op::constant) && time->value > description.end + instant * std::abs(description.end);
  };
  if (std::ranges::all_of(event.at, is_late))
    description.warnings.push_back(fmt::format("{}: this event never fires, since the run ends at {}",
                                               item.place.line_name(), description.time_text(description.end)));
  return " at t = " + listed(texts);
}

[[noreturn]] void refuse_by_species(const Description& description, const Item& item, const std::string& parameter) {
  const std::string noun = description.class_noun();
  refuse(item.place,
         fmt::format("{0} is the same for all {1}, so it cannot be set {2} by {2}", parameter, plural(noun), noun),
         fmt::format("Give it by {} under 'parameters', as in '{}: {{{}: [...]}}'.", noun, parameter,
                     description.class_name));
}

/// What an assignment's key stands for, with the species that each target belongs to.
std::vector<std::pair<Expr, std::size_t>> targets_of(Reading& reading, const Item& key) {
  std::vector<std::pair<Expr, std::size_t>> targets;
  const std::size_t species = reading.scope.species_count();
  const std::size_t point = reading.description.species ? key.text.find('.') : std::string::npos;
  Item whole = key;
  whole.text = key.text.substr(0, point);
  Scope::Entry& entry = reading.scope.need(whole, {Scope::Kind::state, Scope::Kind::parameter}, "under 'set'");
  if (entry.kind == Scope::Kind::parameter) {
    if (reading.scope.value_of(entry).varies(with_pair))
      refuse(key.place, "an event cannot set a matrix of species", "Multiply the matrix by a parameter, and set that.");
    for (const Expr& event_parameter : reading.event_parameters.at(whole.text))
      targets.emplace_back(event_parameter, targets.size());
    if (point == std::string::npos) return targets;
    if (targets.size() != species) refuse_by_species(reading.description, key, whole.text);
    return {targets[reading.scope.class_position(key.text.substr(point + 1), key.place)]};
  }
  for (const std::size_t state : states_named(reading, key, "under 'set'"))
    targets.emplace_back(reading.description.dynamics.states[state].symbol, state % species);
  return targets;
}

std::string read_assignments(Reading& reading, const Item& item, Event& event, bool for_each_species) {
  item.expect_mapping("'set'", "{x: x/2}");
  std::vector<std::string> texts;
  std::unordered_set<Expr> seen;
  for (std::size_t i = 0; i < item.keys.size(); ++i) {
    const auto targets = targets_of(reading, item.keys[i]);
    Context context = Context::drawing(fmt::format("the new value of {}", item.keys[i].text));
    const bool is_of_one = item.keys[i].text.find('.') != std::string::npos;
    const bool is_shared = !is_of_one && targets.size() < reading.scope.species_count();
    Expr value = read_value(reading, item.items[i], context);
    if (is_shared && value.varies(with_fresh_draw)) {
      context.may_vary &= ~with_species;  // A parameter that the species share gets one draw.
      value = read_value(reading, item.items[i], context);
    }
    if (is_shared && value.varies(with_species))
      refuse_by_species(reading.description, item.items[i], item.keys[i].text);
    if (is_of_one && for_each_species) {
      refuse(item.keys[i].place,
             "this condition is tested for each species, so the event can set only the species that meets it",
             fmt::format("Pick a species in the condition too, as in {} > 1.", item.keys[i].text));
    }
    for (const auto& [target, species] : targets) {
      if (!seen.insert(target).second)
        refuse(item.keys[i].place, fmt::format("{} is set twice", target->name), "Keep one of them.");
      event.set.push_back({target, reading.scope.expand(value, species)});
    }
    texts.push_back(fmt::format("{} to {}", item.keys[i].text, to_text(value)));
  }
  return ": set " + listed(texts);
}

/// A condition that differs by species makes one event for each, which sets that species alone.
void add_for_each_species(Reading& reading, const Event& event, const Expr& condition, const Place& place) {
  const std::size_t count = reading.scope.species_count();
  const std::size_t events = condition.varies(with_species) ? count : 1;
  for (std::size_t species = 0; species < events; ++species) {
    Event own = event;
    own.when = reading.scope.expand(condition, species);
    check_can_be_seen(reading, *own.when, place);
    if (condition.varies(with_species)) {
      std::erase_if(own.set, [&](const Assignment& set) {
        return set.target.is(Op::state) && set.target->index % count != species;
      });
      std::erase_if(own.set, [&](const Assignment& set) {
        return set.target.is(Op::event_parameter) && set.target->name.find('.') != std::string::npos &&
               !set.target->name.ends_with("." + reading.description.species->name(species));
      });
    }
    reading.description.events.push_back(std::move(own));
  }
}

void read_event(Reading& reading, const Item& item) {
  const Keys keys(item, "an event", {"at", "every", "when", "first", "in", "set", "stop"});
  const std::string trigger = keys.one_of({"at", "every", "when"});
  Event event{.label = fmt::format("the event at {}", item.place.line_name())};
  std::string text = "event";
  Expr condition;
  if (trigger != "every") keys.forbid({"first"}, fmt::format("with '{}'", trigger), "It goes with 'every'.");
  if (trigger == "at") text += read_times(reading, *keys.find("at"), event);
  if (trigger == "every") event.every = read_schedule(reading, *keys.find("every"), keys.find("first"), "firing", text);
  if (trigger == "when") {
    condition = reading.scope.read(*keys.find("when"), Context::dynamic("the condition of an event"));
    text += " when " + to_text(condition);
  }
  if (const Item* patches = keys.find("in")) {
    event.where = read_patch_set(reading, *patches);
    text += ", in " + counted(std::max<std::size_t>(patches->items.size(), 1), "patch", "patches");
  }
  if (const Item* set = keys.find("set"))
    text += read_assignments(reading, *set, event, condition.varies(with_species));
  event.stop = keys.find("stop") != nullptr && keys.find("stop")->as_truth("'stop'");
  if (event.set.empty() && !event.stop)
    refuse(item.place, "this event does nothing", "Add 'set: {x: ...}' or 'stop: true'.");
  reading.understood.push_back(text + (!event.stop ? "" : event.set.empty() ? ": stop" : ", and stop"));
  if (trigger == "when") return add_for_each_species(reading, event, condition, keys.find("when")->place);
  reading.description.events.push_back(std::move(event));
}

}  // namespace

void check_can_be_seen(const Reading& reading, const Expr& condition, const Place& place) {
  if (reading.description.dynamics.is_map) return;
  // A state that is held at zero does stay equal to it.
  const auto is_held = [&](const Expr& a, const Expr& b) {
    return b == 0.0 && !contains(a, [&](const Expr& e) {
             return e.is(Op::time) || e.is(Op::subtract) || e.is(Op::negate) || (e.is(Op::constant) && e->value < 0) ||
                    (e.is(Op::state) && reading.description.dynamics.states[e->index].is_signed);
           });
  };
  const auto is_fleeting = [&](const Expr& e) {
    if (reading.description.method().counts_individuals() && !e.varies(with_time)) return false;
    return e.is(Op::equal) && !(is_stepwise(e[0]) && is_stepwise(e[1])) && !is_held(e[0], e[1]) && !is_held(e[1], e[0]);
  };
  if (contains(condition, is_fleeting)) {
    refuse(place, "'==' is true only for an instant when a value changes continuously, so it cannot be detected",
           "Compare with '>=' or '<='. For an event at a given time, use 'at'.");
  }
}

void read_events(Reading& reading, const Item& item) {
  for (const Item* entry : entries_of(item, "'events'", "[{at: [10], set: {x: 0}}]")) read_event(reading, *entry);
}

}  // namespace archipel
