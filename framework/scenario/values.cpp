// The forms that a value may take beyond an expression.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <cmath>
#include <utility>

#include "expression/syntax.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

std::string list_text(const std::vector<Expr>& values) {
  constexpr std::size_t shown = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(values.size(), shown); ++i) text += (i > 0 ? ", " : "") + to_text(values[i]);
  return fmt::format("[{}{}]", text, values.size() > shown ? ", ..." : "");
}

/// Numbers go into a column, and each other expression is picked where it holds.
Expr by_patch(Scope& scope, const std::vector<Expr>& values, const Place& place) {
  Column numbers(values.size());
  Column which(values.size());
  std::vector<Expr> choices(1);
  std::unordered_map<Expr, double> seen;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Expr plain = values[i]->varies == 0 ? scope.expand(values[i]) : values[i];
    if (plain.is(Op::constant)) {
      numbers[i] = plain->value;
      continue;
    }
    const auto [entry, added] = seen.emplace(values[i], choices.size());
    if (added) choices.push_back(values[i]);
    which[i] = entry->second;
  }
  if (choices.size() > limits::entries) {
    refuse(place, fmt::format("more than {} different expressions in one list", limits::entries),
           "Write one expression, with the numbers that differ in a list of their own.");
  }
  choices.front() = column(std::move(numbers));
  return named(list_text(values), one_of(column(std::move(which)), choices));
}

/// A list with an entry for each member of the roster, or a mapping from their ids, with `else` for the rest.
std::vector<Expr> for_each_of(Reading& reading, const Roster& roster, const Item& item, const Context& context,
                              const std::string& noun) {
  const std::string nouns = plural(noun);
  const auto read = [&](const Item& entry) {
    return entry.is(Item::Kind::list) && noun == "patch" ? reading.scope.read(entry, context)
                                                         : read_value(reading, entry, context);
  };
  std::vector<Expr> values;
  if (!item.is(Item::Kind::mapping)) {
    for (const Item& entry : item.as_list(context.what, "[1, 2, 3]")) values.push_back(read(entry));
    if (values.size() == roster.count) return values;
    refuse(item.place,
           fmt::format("{} has {}, for {}", context.what, counted(values.size(), "value"),
                       counted(roster.count, noun, nouns)),
           noun == "patch" ? "A list gives one value for each patch. To try several values, list them under 'sweep'; "
                             "for species or classes, write {species: [...]} or {age: [...]}."
                           : fmt::format("Give one value for each {}.", noun));
  }
  const Item* rest = item.find("else");
  values.assign(roster.count, rest != nullptr ? read(*rest) : Expr());
  // Each species gets a draw of its own from 'else'. Patches do anyway.
  if (noun != "patch" && values.size() > 1 && values[0].varies(with_replicate)) {
    for (std::size_t i = 1; i < values.size(); ++i) values[i] = read(*rest);
  }
  std::vector<bool> given(roster.count);
  for (std::size_t i = 0; i < item.keys.size(); ++i) {
    const Item& key = item.keys[i];
    if (key.text == "else") continue;
    const std::size_t at = reading.scope.position(roster, key.text, key.place, noun);
    if (given[at]) refuse(key.place, fmt::format("{} {} is given twice", noun, roster.name(at)), "Keep one of them.");
    given[at] = true;
    values[at] = read(item.items[i]);
  }
  if (const auto gap = std::find(given.begin(), given.end(), false); gap != given.end() && rest == nullptr) {
    refuse(item.place,
           fmt::format("{} has no value for {} {}", context.what, noun,
                       roster.name(static_cast<std::size_t>(gap - given.begin()))),
           fmt::format("Add one, or add 'else: 0' for all other {}.", nouns));
  }
  return values;
}

std::vector<Expr> pairs_from_file(Reading& reading, const Keys& keys, const Roster& species) {
  const Matrix matrix = reading.matrix(keys);
  const auto [rows, columns] = matrix_order(reading, matrix, species, reading.description.class_noun());
  std::vector<Expr> entries(species.count * species.count);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const std::size_t row = i / species.count;
    const std::size_t column = i % species.count;
    entries[rows[row] * species.count + columns[column]] = matrix.at(row, column);
  }
  return entries;
}

std::vector<Expr> pairs(Reading& reading, const Item& item, const Context& context, const Roster& species) {
  std::vector<Expr> entries;
  if (item.find("diagonal") != nullptr) {
    const Keys keys(item, context.what, {"diagonal", "else"});
    const std::array items{keys.find("diagonal"), &keys.need("else", "Add 'else: 0', the value off the diagonal.")};
    const std::array values{read_value(reading, *items[0], context), read_value(reading, *items[1], context)};
    for (std::size_t i = 0; i < species.count * species.count; ++i) {
      const std::size_t which = i % (species.count + 1) == 0 ? 0 : 1;
      const bool draws_afresh = values.at(which).varies(with_replicate);
      entries.push_back(draws_afresh ? read_value(reading, *items.at(which), context) : values.at(which));
    }
    return entries;
  }
  const Keys keys(item, context.what, with_file_keys({"matrix"}));
  const Item& rows = *keys.find("matrix");
  if (rows.is(Item::Kind::text)) return pairs_from_file(reading, keys, species);
  keys.forbid(with_file_keys(), "to a matrix that is written out");
  const std::string noun = reading.description.class_noun();
  if (rows.as_list(context.what, "[[1, 2], [3, 4]]").size() != species.count) {
    refuse(rows.place,
           fmt::format("{} has {}, for {}", context.what, counted(rows.items.size(), "row"),
                       counted(species.count, noun, plural(noun))),
           fmt::format("Give one row for each {}.", noun));
  }
  for (const Item& row : rows.items)
    std::ranges::copy(for_each_of(reading, species, row, context, noun), std::back_inserter(entries));
  return entries;
}

Expr by_species(Reading& reading, const Item& item, const Context& context) {
  const std::optional<Roster>& species = reading.description.species;
  if (!species)
    refuse(item.place, fmt::format("{} is given by species, but there are none", context.what),
           "Add a key such as 'species: {count: 3}'.");
  Context entry = context;
  entry.may_vary &= ~with_pair;
  const std::string key = item.find("species") != nullptr ? "species" : reading.description.class_name;
  if (item.find(key) == nullptr) return verbatim({.op = Op::by_pair, .args = pairs(reading, item, entry, *species)});
  const Keys keys(item, context.what, {key});
  return verbatim({.op = Op::by_species,
                   .args = for_each_of(reading, *species, *keys.find(key), entry, reading.description.class_noun()),
                   .name = key});
}

}  // namespace

Expr read_value(Reading& reading, const Item& item, const Context& context) {
  if (!item.is(Item::Kind::list) && !item.is(Item::Kind::mapping)) return reading.scope.read(item, context);
  const Roster& patches = reading.description.landscape.patches;
  const auto has = [&](const std::string& key) { return item.find(key) != nullptr && !patches.find(key); };
  if (has("from") && has("to"))
    refuse(item.place, fmt::format("{} is given a range", context.what), "A range belongs under 'sweep'.");
  Expr value;
  if (has("table")) {
    value = read_table_value(reading, item, context);
  } else if (has("species") || has(reading.description.class_name) || has("matrix") || has("diagonal")) {
    value = by_species(reading, item, context);
  } else {
    Scope::check(column({0}), item.place, context);
    value = by_patch(reading.scope, for_each_of(reading, patches, item, context, "patch"), item.place);
  }
  Scope::check(value, item.place, context);
  return value;
}

Expr read_patch_set(Reading& reading, const Item& item) {
  Column members(reading.description.patches());
  for (const Item* entry : item.one_or_more("'in'", "[1, 2]")) {
    if (std::exchange(members[reading.scope.patch(*entry)], 1) != 0)
      refuse(entry->place, fmt::format("patch {} is listed twice", entry->text), "Keep one of them.");
  }
  return column(std::move(members));
}

}  // namespace archipel
