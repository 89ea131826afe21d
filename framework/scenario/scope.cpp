#include "scenario/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <cmath>

#include "expression/evaluate.hpp"
#include "expression/syntax.hpp"
#include "scenario/dates/written_dates.hpp"
#include "text/limits.hpp"
#include "text/storable.hpp"

namespace archipel {
namespace {

std::string hint_for(const std::string& label, const Roster& roster) {
  const std::optional<double> number = parse_number(label);
  const std::string plain = number && *number == std::floor(*number) ? fmt::format("{:.0f}", *number) : label;
  return plain != label && roster.find(plain)
             ? fmt::format("did you mean '{}'? R and pandas write ids in this form unless they are stored as text. ",
                           plain)
             : did_you_mean(label, roster.ids.all());
}

/// e(t - lag)
Expr delayed(const Expr& e, const Expr& lag) {
  return Rewriter([&](const Expr& node, Rewriter& /*self*/) -> std::optional<Expr> {
    if (node.is(Op::time)) return node - lag;
    if (node.is(Op::state) || node.is(Op::event_parameter))
      return choose(equal(lag, 0.0), node, apply(Op::delay, {node, lag}));
    return std::nullopt;
  })(e);
}

}  // namespace

bool is_reserved(const std::string& name) {
  constexpr std::array reserved{"t",       "pi",     "time",     "patch",    "run", "replicate", "pulse", "pulses",
                                "species", "status", "ended_at", "distance", "and", "or",        "not"};
  return std::ranges::find(reserved, name) != reserved.end() || name.starts_with("patch_");
}

std::string_view noun_of(Scope::Kind kind) {
  constexpr std::array nouns{"state", "parameter", "definition", "measure", "running total"};
  return nouns.at(static_cast<std::size_t>(kind));
}

std::optional<std::size_t> position_through_r(const Labels& labels, const std::string& label, const Place& place,
                                              const std::string& noun) {
  if (labels.find(label)) return std::nullopt;
  const std::vector<std::size_t> found = labels.find_through_r(label);
  if (found.empty()) return std::nullopt;
  if (found.size() == 1) return found.front();
  refuse(place,
         fmt::format("'{}' may mean the {} '{}' or '{}', because R's make.names gives different names the same form",
                     label, noun, labels.all()[found[0]], labels.all()[found[1]]),
         "Write the name in the same way in both places. In R, 'check.names = FALSE' keeps names as they are.");
}

void Scope::declare(const Item& key, Kind kind, std::function<Expr()> make) {
  const std::string& name = key.as_text(fmt::format("the name of a {}", noun_of(kind)));
  check_storable_name(name, key.place);
  if (is_reserved(name))
    refuse(key.place, fmt::format("'{}' is reserved, so it cannot name a {}", name, noun_of(kind)),
           "Choose another name.");
  if (!is_name(name)) {
    refuse(key.place, fmt::format("'{}' cannot name a {}", name, noun_of(kind)),
           "A name is a letter, then letters, digits and '_', as in x or birth_rate.");
  }
  if (const Entry* taken = find(name)) {
    refuse(key.place,
           fmt::format("'{}' is already a {}, at {}", name, noun_of(taken->kind), taken->key.place.line_name()),
           taken->kind == Kind::state && kind == Kind::parameter
               ? fmt::format(
                     "To set or sweep its initial value, write 'initial: {{{0}: {0}0}}' and give {0}0 the value.", name)
               : "States, parameters, definitions and measures share one set of names. Choose another.");
  }
  by_name_[name] = &entries_.emplace_back(Entry{key, kind, std::move(make)});
}

Scope::Entry* Scope::find(const std::string& name) {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : found->second;
}

Scope::Entry& Scope::need(const Item& key, const std::vector<Kind>& kinds, std::string_view where) {
  Entry* entry = find(key.as_text(fmt::format("a name {}", where)));
  if (entry != nullptr && std::ranges::find(kinds, entry->kind) != kinds.end()) return *entry;
  const std::vector<std::string> known = names(kinds);
  refuse(key.place,
         entry != nullptr ? fmt::format("'{}' is a {}, which cannot be used {}", key.text, noun_of(entry->kind), where)
                          : fmt::format("unknown name '{}' {}", key.text, where),
         fmt::format("{}Choose from {}.", did_you_mean(key.text, known), listed(known)));
}

std::vector<std::string> Scope::names(const std::vector<Kind>& kinds) const {
  std::vector<std::string> found;
  for (const Entry& entry : entries_) {
    if (std::ranges::find(kinds, entry.kind) != kinds.end()) found.push_back(entry.key.text);
  }
  return found;
}

Expr Scope::value_of(Entry& entry) {
  if (entry.value) return *entry.value;
  if (const auto again = std::ranges::find(in_progress_, &entry); again != in_progress_.end()) {
    std::string circle;
    std::for_each(again, in_progress_.end(), [&](const Entry* link) { circle += link->key.text + " -> "; });
    refuse(entry.key.place, fmt::format("'{}' depends on itself: {}{}", entry.key.text, circle, entry.key.text),
           "Remove the circular definition. A quantity that feeds back on itself must be a state.");
  }
  if (in_progress_.size() == limits::definitions) {
    refuse(entry.key.place,
           fmt::format("more than {} names in a chain are used before they are defined", limits::definitions),
           "Write each name above those that use it.");
  }
  in_progress_.push_back(&entry);
  Expr value = named(entry.key.text, entry.make());
  in_progress_.pop_back();
  entry.value = value;
  return value;
}

Expr Scope::expand(const Expr& e, std::size_t species) {
  if (expander_.species() != species_count()) expander_ = Expander(species_count());
  Expr expanded = expander_(e, species);
  if (delays_.empty()) return expanded;
  return Rewriter([](const Expr& node, Rewriter& /*self*/) -> std::optional<Expr> {
    return node.is(Op::delay) ? std::optional(delayed(node[0], node[1])) : std::nullopt;
  })(expanded);
}

double Scope::constant(const Item& item, const Context& context) {
  const double value = Evaluator(expand(read(item, context)))({}).front();
  if (!std::isfinite(value))
    refuse(item.place, fmt::format("{} is {}", context.what, number_text(value)), "It must be a finite number.");
  return value;
}

double Scope::number(const Item& item, const std::string& what) { return constant(item, Context::constant(what)); }

double Scope::time(const Item& item, const std::string& what) {
  Context context = Context::constant(what);
  context.is_time = true;
  return constant(item, context);
}

double Scope::positive(const Item& item, const std::string& what) {
  refuse_if_date(item, what);
  const double value = number(item, what);
  if (value <= 0) refuse(item.place, fmt::format("{} is {}", what, number_text(value)), "It must be above 0.");
  return value;
}

std::size_t Scope::whole(const Item& item, const std::string& what, std::size_t most) {
  refuse_if_date(item, what);
  const double value = number(item, what);
  if (value < 1 || value != std::floor(value))
    refuse(item.place, fmt::format("{} is {}", what, number_text(value)), "It must be a whole number, 1 or more.");
  if (value > static_cast<double>(most)) {
    refuse(item.place, fmt::format("{} is {}, which is past the limit of {}", what, number_text(value), grouped(most)),
           "Use a smaller one.");
  }
  return static_cast<std::size_t>(value);
}

void Scope::notice(const Place& place, const std::string& typed, const std::string& meant) {
  constexpr std::size_t most_notices = 5;
  if (++notices_ > most_notices) return;
  description_.warnings.push_back(
      fmt::format("{}: '{}' is taken to mean '{}'{}", place.line_name(), typed, meant,
                  notices_ == most_notices ? "; further near matches are accepted without a warning" : ""));
}

std::size_t Scope::position(const Roster& roster, const std::string& label, const Place& place, std::string_view noun) {
  const std::optional<Labels::Match> match = roster.find(label);
  if (!match) {
    refuse(place, fmt::format("there is no {} '{}'", noun, label),
           roster.has_ids() ? fmt::format("{}Choose from {}.", hint_for(label, roster), listed(roster.ids.all()))
                            : fmt::format("Give a number from 1 to {}.", roster.count));
  }
  if (!match->exact) notice(place, label, roster.name(match->index));
  return match->index;
}

std::size_t Scope::position(const Table& table, const std::string& column, const Place& place) {
  const Roster columns{table.columns(), Labels(table.names()), nullptr};
  const std::optional<std::size_t> through_r = position_through_r(columns.ids, column, place, "column");
  if (!through_r && !columns.find(column)) {
    refuse(place, fmt::format("there is no column in {} named '{}'", table.source()->name, column),
           fmt::format("{}Choose from {}, the header at {}.", did_you_mean(column, table.names()),
                       listed(table.names()), table.header().line_name()));
  }
  if (through_r) notice(place, column, table.names()[*through_r]);
  const std::size_t index = through_r ? *through_r : position(columns, column, place, "column");
  if (std::ranges::count(table.names(), table.names()[index]) > 1) {
    refuse(place, fmt::format("{} has more than one column named '{}'", table.source()->name, column),
           "Rename one of them.");
  }
  return index;
}

}  // namespace archipel
