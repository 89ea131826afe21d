// The section `classes`: species under a name of the user's choice.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"
#include "scenario/data/join.hpp"
#include "scenario/reading.hpp"
#include "text/storable.hpp"

namespace archipel {
namespace {

/// The name stands as a key beside these, in a value or a table's entry.
bool is_key_of_values(const std::string& name) {
  return std::ranges::count(
             with_table_keys({"table", "value", "columns", "between", "dates", "gaps", "repeat", "skip_others",
                              "matrix", "diagonal", "else", "from", "to", "raster", "rasters", "band"}),
             name) > 0;
}

/// NumPy writes the ages 0, 1, 2 as 0.000, 1.000, 2.000.
void simplify_whole_ids(Roster& roster) {
  std::vector<std::string> ids;
  for (const std::string& id : roster.ids.all()) ids.push_back(without_zero_fraction(id));
  if (Labels plain(std::move(ids)); roster.has_ids() && plain.repeats().empty()) roster.ids = std::move(plain);
}

}  // namespace

void read_classes(Reading& reading, const Item& item) {
  item.expect_mapping("'classes'", "{age: {count: 16}}");
  if (item.keys.size() != 1) {
    refuse(item.keys.empty() ? item.place : item.keys[1].place, "'classes' takes exactly one kind of class",
           "Write, for example, {age: {count: 16}}. For a second kind, give each its own states, such as S_male and "
           "S_female.");
  }
  const Item& key = item.keys.front();
  const std::string& name = key.as_text("the name of the classes");
  check_storable_name(name, key.place);
  if (!is_name(name) || (is_reserved(name) && name != "species") || is_key_of_values(name)) {
    refuse(key.place, fmt::format("'{}' cannot name the classes", name),
           "Write, for example, {age: {count: 16}}. The name is a word of your own, such as age, size or group.");
  }
  reading.description.class_name = name;
  reading.description.species = read_species(reading, item.items.front());
  simplify_whole_ids(*reading.description.species);
}

void check_class_name(Reading& reading) {
  const Description& description = reading.description;
  const Scope::Entry* entry = reading.scope.find(description.class_name);
  if (entry == nullptr) return;
  bool is_stored = entry->kind == Scope::Kind::state || entry->kind == Scope::Kind::measure ||
                   std::ranges::count(description.recording.variables, entry->key.text, &Output::name) > 0;
  for (std::size_t i = 0; i < description.varied(); ++i)
    is_stored = is_stored || description.input_name(i) == entry->key.text;
  if (!is_stored) return;
  refuse(entry->key.place,
         fmt::format("'{}' names both the classes and a {}, and a result can hold only one of them", entry->key.text,
                     noun_of(entry->kind)),
         "Rename one of them.");
}

}  // namespace archipel
