#include "scenario/parameters.hpp"

#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"

namespace archipel {
namespace {

Context context_of(const std::string& name) {
  return {"the parameter " + name,
          with_others | with_run | with_replicate | with_time | with_events | with_species | with_pair, true};
}

/// Malformed events are left to their own reader.
std::set<std::string> names_set_by(const Item* events) {
  std::set<std::string> names;
  if (events == nullptr) return names;
  for (const Item* event : entries_of(*events, "'events'", "[{at: [10], set: {x: 0}}]")) {
    if (const Item* set = event->find("set")) {
      for (const Item& key : set->keys) names.insert(key.text);
    }
  }
  return names;
}

}  // namespace

ParameterReader::ParameterReader(Reading& reading, const Item* given, const Item* sweep,
                                 const std::vector<const Item*>& sampled, const std::vector<std::string>& overrides,
                                 const Item* events)
    : reading_(reading), set_by_events_(names_set_by(events)) {
  if (given != nullptr) given->expect_mapping("'parameters'", "{r: 1, K: 10}");
  if (sweep != nullptr) sweep->expect_mapping("'sweep'", "{r: [1, 2, 5]}");
  for (const std::string& text : overrides) declare_override(text);
  if (sweep != nullptr) {
    for (std::size_t i = 0; i < sweep->keys.size(); ++i) {
      if (declare_input(sweep->keys[i])) {
        swept_.emplace_back(&sweep->keys[i], &sweep->items[i]);
      } else {
        dropped_axes_.emplace_back(&sweep->keys[i], &sweep->items[i]);
      }
    }
  }
  std::set<std::string> seen;
  for (std::size_t i = 0; i < sampled.size(); ++i) {
    const Item& key = *sampled[i];
    if (!seen.insert(key.text).second || (sweep != nullptr && sweep->find(key.text) != nullptr))
      refuse(key.place, fmt::format("{} is swept or sampled twice", key.text), "Keep one of them.");
    if (declare_input(key)) sampled_.push_back(i);
  }
  if (given == nullptr) return;
  for (std::size_t i = 0; i < given->keys.size(); ++i) {
    const Item& key = given->keys[i];
    if (!declare(key, reader_of(given->items[i]))) overridden_.emplace_back(&key, &given->items[i]);
    plain_.push_back(&key);
  }
}

bool ParameterReader::declare_input(const Item& key) {
  chosen_.push_back(&key);
  const Expr input = symbol(Op::input, swept_.size() + sampled_.size(), 0, key.text);
  return declare(key, [value = input](const Context& /*context*/) { return value; });
}

void ParameterReader::declare_override(const std::string& text) {
  const SourcePtr source = source_from_text(setting_name("fix"), text);
  const std::size_t sign = source->text.find('=');
  if (sign == std::string::npos)
    refuse({source, 0, source->text.size()}, "this has no '='", "Write " + setting_name("fix", "NAME=VALUE") + ".");
  Item& key = reading_.documents.emplace_back();
  key.kind = Item::Kind::text;
  key.place = {source, 0, sign};
  key.text = trimmed(std::string_view(source->text).substr(0, sign));
  const Item& value = reading_.documents.emplace_back(
      parse_yaml(source_from_text(setting_name("fix", key.text), source->text.substr(sign + 1))));
  if (!declare(key, reader_of(value)))
    refuse(key.place, fmt::format("{} is set twice", key.text),
           "Keep one of them. To try several values, use 'sweep'.");
  chosen_.push_back(&key);
}

ParameterReader::Reader ParameterReader::reader_of(const Item& value) {
  return [this, &value](const Context& context) { return read_value(reading_, value, context); };
}

bool ParameterReader::declare(const Item& key, Reader read) {
  const Scope::Entry* taken = reading_.scope.find(key.text);
  if (taken != nullptr && taken->kind == Scope::Kind::parameter) return false;
  reading_.scope.declare(key, Scope::Kind::parameter, [this, name = key.text, read = std::move(read)] {
    const Expr value = read(context_of(name));
    return set_by_events_.contains(name) ? until_set(name, value) : value;
  });
  return true;
}

Expr ParameterReader::until_set(const std::string& name, const Expr& value) {
  Description& description = reading_.description;
  const bool by_species = description.species && value.varies(with_species);
  std::vector<Expr>& own = reading_.event_parameters[name];
  const std::size_t count = by_species ? description.species->count : 1;
  for (std::size_t s = 0; s < count; ++s) {
    own.push_back(symbol(Op::event_parameter, description.event_parameters.size(), description.patches(),
                         by_species ? name + "." + description.species->name(s) : name));
    description.event_parameters.push_back(own.back());
  }
  const Expr event_parameter = by_species ? verbatim({.op = Op::by_species, .args = own}) : own.front();
  return named(to_text(value) + ", until an event sets it", choose(is_nan(event_parameter), value, event_parameter));
}

void ParameterReader::check_read(const Item& key) {
  if (reading_.scope.find(key.text)->is_read) return;
  std::vector<std::string> read;
  for (const Scope::Entry& entry : reading_.scope.entries()) {
    if (entry.kind == Scope::Kind::parameter && entry.is_read) read.push_back(entry.key.text);
  }
  refuse(key.place, fmt::format("nothing reads the parameter '{}'", key.text),
         fmt::format("{}Use it or remove it.{}", did_you_mean(key.text, read),
                     read.empty() ? "" : " The scenario reads " + listed(read) + "."));
}

// A value that has been overridden still excuses the plain parameters that it reads, but not one that is swept or set:
// changing that would change nothing.
void ParameterReader::check_all_are_read() {
  for (const Item* key : chosen_) check_read(*key);
  for (const auto& [key, value] : overridden_) read_value(reading_, *value, context_of(key->text));
  for (const auto& axis : dropped_axes_) read_axes(reading_.scope, {axis});
  for (const Item* key : plain_) check_read(*key);
}

}  // namespace archipel
