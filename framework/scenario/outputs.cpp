// The sections `record` and `measures`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>
#include <set>

#include "expression/syntax.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"
#include "text/storable.hpp"

namespace archipel {
namespace {

/// Of those before `record.from`, only the last two are given.
std::vector<double> even_times(const Description& description, double gap, const Place& place) {
  const double span = description.end - description.start;
  const double passed =
      std::max(std::floor((description.recording.from.value_or(description.start) - description.start) / gap) - 1, 0.0);
  if (span / gap - passed > limits::recorded_times || gap < shortest_period(description)) {
    refuse(place, fmt::format("this is past the limit of {}", counted(limits::recorded_times, "recorded time")),
           "Record less often, with 'record: {every: ...}'.");
  }
  // Where the gap divides the span, dividing gives 0.3 and not 0.30000000000000004.
  const double steps = std::round(span / gap);
  const bool divides = std::abs(steps * gap - span) <= description.slack_at(description.end);
  std::vector<double> times(static_cast<std::size_t>((divides ? steps : std::ceil(span / gap)) - passed) + 1);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double k = passed + static_cast<double>(i);
    times[i] = description.start + (divides ? span * k / steps : gap * k);
  }
  times.back() = description.end;
  return times;
}

/// The times that are kept, and their increases, are the same as without `from`.
void drop_early_times(Description& description, const Place& place) {
  Recording& recording = description.recording;
  const double from = recording.from.value();
  const auto kept = std::ranges::lower_bound(recording.times, from - description.slack_at(from));
  if (kept == recording.times.end()) {
    refuse(place, fmt::format("nothing is recorded from {} on", description.time_text(from)),
           fmt::format("The last recorded time is {}.", description.time_text(recording.times.back())));
  }
  const auto has_increase = [](const Output& variable) {
    return std::ranges::any_of(variable.values, [](const Expr& value) { return value.varies(with_records); });
  };
  if (kept != recording.times.begin() && std::ranges::any_of(recording.variables, has_increase))
    recording.last_dropped = *(kept - 1);
  recording.times.erase(recording.times.begin(), kept);
}

double time_within_run(Reading& reading, const Item& item, const std::string& what) {
  const Description& description = reading.description;
  const double time = reading.scope.time(item, what);
  const double slack = description.slack_at(description.end);
  if (time >= description.start - slack && time <= description.end + slack) return time;
  refuse(item.place, fmt::format("the time {} is outside the run", description.time_text(time)),
         fmt::format("It goes from {} to {}.", description.time_text(description.start),
                     description.time_text(description.end)));
}

std::vector<double> listed_times(Reading& reading, const Item& item) {
  const Description& description = reading.description;
  std::vector<std::pair<double, const Item*>> entries;
  for (const Item* entry : item.one_or_more("'at'", "[10, 20], or as the word end")) {
    const bool is_end = entry->text == "end" && (entry == &item || reading.scope.find("end") == nullptr);
    entries.emplace_back(is_end ? description.end : time_within_run(reading, *entry, "a time to record"), entry);
  }
  std::ranges::stable_sort(entries, {}, &std::pair<double, const Item*>::first);
  std::vector<double> times;
  for (const auto& [time, entry] : entries) {
    if (!times.empty() && time - times.back() <= description.slack_at(time))
      refuse(entry->place, fmt::format("the time {} is listed twice", entry->text), "Keep one of them.");
    times.push_back(time);
  }
  return times;
}

Output output_of(Reading& reading, Scope::Entry& entry) {
  const Expr value = reading.scope.value_of(entry);
  Output output{entry.key.text,
                entry.kind == Scope::Kind::state || entry.kind == Scope::Kind::total ? "" : to_text(value[0]),
                {},
                value.varies(with_species),
                entry.kind != Scope::Kind::measure || value.by_patch()};
  const std::size_t count = output.by_species ? reading.scope.species_count() : 1;
  for (std::size_t s = 0; s < count; ++s) output.values.push_back(reading.scope.expand(value, s));
  return output;
}

void read_variables(Reading& reading, const Item* item) {
  std::vector<Output>& variables = reading.description.recording.variables;
  if (item == nullptr) {
    for (Scope::Entry& entry : reading.scope.entries()) {
      if (entry.kind == Scope::Kind::state) variables.push_back(output_of(reading, entry));
    }
    return;
  }
  if (item->is(Item::Kind::list) && item->items.empty()) return;
  std::set<std::string> seen;
  for (const Item* name : item->one_or_more("'variables'", "[x, y]")) {
    const Scope::Entry* found = reading.scope.find(name->text);
    if (found != nullptr && found->kind == Scope::Kind::parameter) {
      refuse(name->place, fmt::format("'{}' is a parameter, and only states and definitions are recorded", name->text),
             fmt::format("Add 'define: {{{0}_now: {0}}}' and record {0}_now.", name->text));
    }
    Scope::Entry& entry = reading.scope.need(*name, {Scope::Kind::state, Scope::Kind::definition, Scope::Kind::total},
                                             "under 'variables'");
    if (!seen.insert(name->text).second)
      refuse(name->place, fmt::format("'{}' is listed twice", name->text), "Keep one of them.");
    Context context = Context::drawing("a recorded variable", reading.description.dynamics.is_map);
    context.may_vary |= with_records;
    Scope::check(reading.scope.value_of(entry), name->place, context);
    variables.push_back(output_of(reading, entry));
  }
}

void read_recorded_patches(Reading& reading, const Item* item) {
  std::vector<std::size_t>& patches = reading.description.recording.patches;
  if (item == nullptr) {
    patches = with_room<std::size_t>(reading.description.patches());
    patches.resize(reading.description.patches());
    std::iota(patches.begin(), patches.end(), 0);
    return;
  }
  std::set<std::size_t> seen;
  for (const Item* entry : item->one_or_more("'patches'", "[1, 2]")) {
    patches.push_back(reading.scope.patch(*entry));
    if (!seen.insert(patches.back()).second)
      refuse(entry->place, fmt::format("patch {} is listed twice", entry->text), "Keep one of them.");
  }
}

/// The swept parameters are dimensions of the group `pulses` too.
void check_names_of_pulses(const Description& description, const Place& place) {
  std::set<std::string> taken{"pulse_time"};
  for (const Output& variable : description.recording.variables) {
    check_storable_name(variable.name, place, "_before");
    taken.insert({variable.name + "_before", variable.name + "_after"});
  }
  for (std::size_t i = 0; i < description.varied(); ++i) {
    if (taken.contains(description.input_name(i)))
      refuse(place, fmt::format("the record of the pulses needs the name '{}'", description.input_name(i)),
             "Give that parameter another name.");
  }
}

}  // namespace

void read_recording(Reading& reading, const Item* item) {
  Description& description = reading.description;
  const Item defaults{.kind = Item::Kind::mapping, .place = reading.time_place};
  const Keys keys(item != nullptr ? *item : defaults, "'record'",
                  {"every", "at", "from", "variables", "patches", "pulses"});
  Recording& recording = description.recording;
  const Item* from = keys.find("from");
  if (from != nullptr) recording.from = time_within_run(reading, *from, "the time to record from");
  if (keys.find("every") == nullptr && keys.find("at") == nullptr) {
    constexpr double default_gaps = 200;
    recording.times =
        even_times(description, description.dynamics.is_map ? 1 : (description.end - description.start) / default_gaps,
                   keys.place());
  } else if (keys.one_of({"every", "at"}) == "every") {
    recording.times = even_times(description, reading.scope.positive(*keys.find("every"), "the time between records"),
                                 keys.find("every")->place);
  } else {
    recording.times = listed_times(reading, *keys.find("at"));
    recording.is_listed = true;
  }
  read_variables(reading, keys.find("variables"));
  if (from != nullptr) drop_early_times(description, from->place);
  read_recorded_patches(reading, keys.find("patches"));
  recording.pulses = keys.find("pulses") != nullptr && keys.find("pulses")->as_truth("'pulses'");
  if (recording.pulses && std::ranges::none_of(description.migration, [](const Migration& migration) {
        return migration.pulses.has_value();
      })) {
    refuse(keys.find("pulses")->place, "there are no pulses to record", "Add pulsed migration, or remove 'pulses'.");
  }
  if (recording.pulses) check_names_of_pulses(description, keys.find("pulses")->place);
}

void read_measures(Reading& reading) {
  Description& description = reading.description;
  for (Scope::Entry& entry : reading.scope.entries()) {
    if (entry.kind != Scope::Kind::measure) continue;
    if (description.measures.size() == limits::entries)
      refuse(entry.key.place, fmt::format("more than {} measures", limits::entries), "Use fewer.");
    if (!description.dynamics.is_map && reading.scope.value_of(entry).varies(with_fresh_draw))
      refuse(entry.key.place, "a measure in continuous time cannot depend on a random number drawn during the run",
             "Let an event set a parameter to the random number, and measure that parameter.");
    const Output& measure = description.measures.emplace_back(output_of(reading, entry));
    for (const Expr& node : nodes_of(measure.values)) {
      if (node.is(Op::first_time)) check_can_be_seen(reading, node[0], entry.key.place);
    }
  }
  Range in_run = from_start(description);
  in_run.most = description.end + description.slack_at(description.end);
  in_run.hint = fmt::format("The run goes from {} to {}.", description.time_text(description.start),
                            description.time_text(description.end));
  for (const auto& [time, place] : reading.scope.measure_starts())
    require(reading, reading.scope.expand(time), in_run, place, "the time that this measure starts from");
}

}  // namespace archipel
