// A model that is written as `flows`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <unordered_set>

#include "expression/syntax.hpp"
#include "scenario/model/models.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

Keys keys_of_flow(const Item& item) {
  return {item, "a flow", {"from", "to", "change", "rate", "per_head", "along", "stages", "name"}};
}

/// Whether it names one class of a state, as S.3 does.
bool picks_class(const Item& name) { return name.text.find('.') != std::string::npos; }

class FlowReader {
 public:
  FlowReader(Reading& reading, const Item& item, const Expr& holds)
      : reading_(reading), scope_(reading.scope), keys_(keys_of_flow(item)), holds_(holds) {}

  /// Adds its flows to the dynamics, and says in words what they do.
  std::string read() {
    read_rate();
    read_destination();
    read_stages();
    std::vector<std::string> effects;
    if (const Item* from = keys_.find("from")) {
      for (const Item* source : sources(*from)) effects.push_back(add(source));
    } else {
      effects.push_back(add(nullptr));
    }
    std::string text = fmt::format("{} at the rate {}", joined(effects, "; "), to_text(rate_));
    if (is_per_head_) text += " per head";
    if (stages_ > 1) text += fmt::format(", after {} stages", stages_);
    if (const Item* name = keys_.find("name")) text += ", counted as " + name->text;
    return text;
  }

 private:
  /// A state that the flow changes: in each class, or in one that is picked.
  struct End {
    const Item* name;
    double amount;
    std::vector<std::size_t> states;
  };

  void read_rate() {
    if (keys_.find("per_head") == nullptr)
      (void)keys_.need("rate", "Add 'rate: ...', the total rate of the flow, or 'per_head: ...'.");
    const std::string key = keys_.one_of({"rate", "per_head"});
    is_per_head_ = key == "per_head";
    if (is_per_head_)
      (void)keys_.need("from", "'per_head' is the rate for each individual of 'from'. For a birth, give 'rate'.");
    rate_ = read_value(reading_, *keys_.find(key), Context::dynamic("the rate of a flow"));
  }

  void read_destination() {
    if (const Item* change = keys_.find("change")) {
      keys_.forbid({"from", "to", "along"}, "with 'change'", "Give 'change' alone, or 'from' and 'to'.");
      for (std::size_t i = 0; i < change->keys.size(); ++i)
        others_.push_back(end_at(change->keys[i], scope_.number(change->items[i], "the change in a state")));
    }
    if (const Item* to = keys_.find("to")) others_.push_back(end_at(*to, 1));
    const Item* along = keys_.find("along");
    if (along == nullptr) return;
    keys_.forbid({"to"}, "with 'along'", "A flow along the classes goes into the same state of the next class.");
    (void)keys_.need("from", "Add 'from: [...]', the states that move on to the next class.");
    const Description& description = reading_.description;
    if (!description.species)
      refuse(along->place, "there are no classes to flow along", "Add a key such as 'classes: {age: {count: 16}}'.");
    if (!scope_.names_classes(along->as_text("'along'"))) {
      refuse(along->place, fmt::format("there are no classes called '{}'", along->text),
             fmt::format("Write 'along: {}'.", description.class_name));
    }
  }

  void read_stages() {
    const Item* stages = keys_.find("stages");
    if (stages == nullptr) return;
    (void)keys_.need("from",
                     "'stages' divides the wait in the state that a flow leaves. Add 'from', or remove 'stages'.");
    stages_ = scope_.whole(*stages, "the number of stages", limits::states);
  }

  [[nodiscard]] std::vector<const Item*> sources(const Item& from) const {
    std::vector<const Item*> names = from.one_or_more("'from'", "[S, I, R]");
    if (names.size() > 1 && !is_per_head_) {
      refuse(from.place, "a total rate cannot be shared among several states",
             "Write 'per_head' for 'rate', with the rate for each individual. Or write one flow for each state.");
    }
    std::unordered_set<std::size_t> seen;
    for (const Item* name : names) {
      for (const std::size_t state : states_named(reading_, *name, "in a flow")) {
        if (!seen.insert(state).second)
          refuse(name->place, fmt::format("'{}' is listed twice", name->text), "Keep one of them.");
      }
    }
    return names;
  }

  [[nodiscard]] End end_at(const Item& name, double amount) const {
    if (picks_class(name) && !reading_.description.species) {
      refuse(name.place, fmt::format("'{}' cannot name a state", name.text),
             "A name is a letter, then letters, digits and '_'. A point picks a class, and there are none.");
    }
    return {&name, amount, states_named(reading_, name, "in a flow")};
  }

  /// The classes for which the flow is repeated, and in which its rate is taken.
  [[nodiscard]] std::vector<std::size_t> classes_of(const std::vector<End>& ends) const {
    const std::size_t count = scope_.species_count();
    std::vector<std::size_t> all;
    if (std::ranges::any_of(ends, [](const End& end) { return !picks_class(*end.name); })) {
      for (std::size_t s = 0; s < count; ++s) all.push_back(s);
      return all;
    }
    if (keys_.find("from") == nullptr && rate_.varies(with_species)) {
      const std::string& name = reading_.description.class_name;
      refuse(keys_.find("rate")->place,
             fmt::format("this flow changes only {}, but its rate has several values", ends.front().name->text),
             fmt::format("Add them up with {}_sum(...), or pick one, as in N.1.", name));
    }
    return {ends.front().states.front() % count};
  }

  /// The flow from one source, or from none.
  std::string add(const Item* source) {
    std::vector<End> ends = others_;
    if (source != nullptr) ends.insert(ends.begin(), end_at(*source, -1));
    if (ends.empty() || (ends.size() == 2 && ends[0].states == ends[1].states))
      refuse(keys_.place(), "this flow changes nothing", "Give it 'from', 'to', or both with different states.");
    const bool is_along = keys_.find("along") != nullptr;
    for (const std::size_t s : classes_of(ends)) {
      std::vector<Flow::Change> changes;
      for (const End& end : ends) add_change(changes, end.states[picks_class(*end.name) ? 0 : s], end.amount);
      const std::size_t origin = ends.front().states[picks_class(*ends.front().name) ? 0 : s];
      const bool is_last = is_along && (origin + 1) % scope_.species_count() == 0;
      if (is_last && picks_class(*source))
        refuse(source->place, fmt::format("{} is in the last class, so there is no next one", source->text),
               "Remove it.");
      if (is_last) continue;
      if (is_along) changes.push_back({origin + 1, 1});
      add_flow(std::move(changes), origin, s);
    }
    std::vector<std::string> effects;
    effects.reserve(ends.size());
    for (const End& end : ends) effects.push_back(fmt::format("{} {:+g}", end.name->text, end.amount));
    return is_along ? source->text + " moves to the next class" : listed(effects);
  }

  /// Two ends are one state where a flow into a picked class starts in that class.
  static void add_change(std::vector<Flow::Change>& changes, std::size_t state, double amount) {
    const auto same = std::ranges::find(changes, state, &Flow::Change::state);
    (same != changes.end() ? *same : changes.emplace_back(Flow::Change{state, 0})).amount += amount;
    std::erase_if(changes, [](const Flow::Change& change) { return change.amount == 0; });
  }

  void add_flow(std::vector<Flow::Change> changes, std::size_t origin, std::size_t in_class) {
    Dynamics& dynamics = reading_.description.dynamics;
    Expr rate = scope_.expand(rate_, in_class);
    if (is_per_head_) rate = rate * dynamics.states[origin].symbol;
    if (const Item* name = keys_.find("name")) reading_.totals.count_flow(*name, dynamics.flows.size(), in_class);
    if (stages_ > 1 && !changes.empty()) {
      reading_.staged_flows.push_back(
          {dynamics.flows.size(), origin, stages_, keys_.find("along") != nullptr, keys_.find("stages")->place});
    }
    dynamics.flows.push_back(
        {choose(holds_, rate, 0.0), std::move(changes), "the flow at " + keys_.place().line_name()});
  }

  Reading& reading_;
  Scope& scope_;
  Keys keys_;
  const Expr& holds_;
  Expr rate_;
  bool is_per_head_ = false;
  std::size_t stages_ = 1;
  std::vector<End> others_;  ///< All ends but the source.
};

}  // namespace

std::vector<Item> states_of_flows(const Item& flows) {
  std::vector<Item> states;
  std::unordered_set<std::string> seen;
  const auto note = [&](Item name) {
    name.text = name.as_text("a state").substr(0, name.text.find('.'));
    if (seen.insert(name.text).second) states.push_back(std::move(name));
  };
  for (const Item& flow : flows.as_list("'flows'", "[{from: S, to: I, rate: b*S*I}]")) {
    const Keys keys = keys_of_flow(flow);
    if (const Item* from = keys.find("from")) {
      for (const Item* name : from->one_or_more("'from'", "[S, I, R]")) note(*name);
    }
    if (const Item* to = keys.find("to")) note(*to);
    if (const Item* change = keys.find("change")) {
      change->expect_mapping("'change'", "{A: -2, B: 1}");
      std::ranges::for_each(change->keys, note);
    }
  }
  return states;
}

void read_flows(Reading& reading, const Item& flows, const Expr& holds, std::vector<std::string>& lines) {
  for (const Item& item : flows.items) lines.push_back(FlowReader(reading, item, holds).read());
}

}  // namespace archipel
