// The section `migration`.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <limits>

#include "expression/syntax.hpp"
#include "scenario/dates/written_dates.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

constexpr double almost_one = 1 + 1e-12;  // Shares such as 0.1 + 0.2 + 0.7 may round up.

class Operator {
 public:
  Operator(Reading& reading, const Item& item)
      : reading_(reading),
        description_(reading.description),
        keys_(item, "a migration operator",
              {"kind", "rate", "share", "period", "first", "per", "of", "survival", "immigration", "links", "use",
               "name"}),
        migration_{.label = fmt::format("the migration at {}", item.place.line_name())} {}

  Migration read() {
    read_kind();
    read_states();
    if (const Item* code = keys_.find("use")) {
      read_code(*code);
    } else {
      read_emigration();
      read_part("immigration", &Movement::immigration,
                {0, largest, "It must be 0 or more. To remove individuals, use the model or an event."});
    }
    if (const Item* name = keys_.find("name")) {
      reading_.totals.count_migration(*name, description_.migration.size());
      text_ += ", with its arrivals counted as " + name->text;
    }
    reading_.understood.push_back(text_);
    return std::move(migration_);
  }

 private:
  void read_kind() {
    const Item& kind = keys_.need("kind", "Add 'kind: continuous' or 'kind: pulsed'.");
    const bool pulsed = kind.as_choice("'kind'", {"continuous", "pulsed"}) == 1;
    text_ = kind.text + " migration";
    if (!pulsed) {
      keys_.forbid({"period", "first", "share"}, "to continuous migration", "Remove it, or write 'kind: pulsed'.");
      if (description_.dynamics.is_map)
        refuse(kind.place, "a map is in discrete time, so it cannot have continuous migration",
               "Write 'kind: pulsed'. Migrants then move after each step.");
      return;
    }
    const Item each_step = text_item("1", kind.place);
    const bool implied = description_.dynamics.is_map && keys_.find("period") == nullptr;
    migration_.pulses =
        read_schedule(reading_, implied ? each_step : keys_.need("period", "Add 'period: T', the time between pulses."),
                      keys_.find("first"), "pulse", text_);
  }

  void read_states() {
    std::vector<bool> moves(description_.dynamics.written_states(), keys_.find("of") == nullptr);
    if (const Item* of = keys_.find("of")) {
      std::vector<std::string> names;
      for (const Item* name : of->one_or_more("'of'", "[x]")) {
        names.push_back(name->text);
        for (const std::size_t state : states_named(reading_, *name, "under 'of'")) {
          if (moves[state]) refuse(name->place, fmt::format("'{}' is listed twice", name->text), "Keep one of them.");
          moves[state] = true;
        }
      }
      text_ += ", of " + listed(names);
    } else if (const Item* immigration = keys_.find("immigration");
               immigration != nullptr && moves.size() > 1 &&
               !(moves.size() == reading_.scope.species_count() &&
                 (immigration->find("species") != nullptr || immigration->find(description_.class_name) != nullptr))) {
      refuse(immigration->place, "it is not clear which states immigrate",
             fmt::format("Add 'of: [...]', with some of {}.", listed(reading_.scope.names({Scope::Kind::state}))));
    }
    for (std::size_t state = 0; state < moves.size(); ++state) {
      if (moves[state]) migration_.movements.push_back({.state = state});
    }
  }

  void choose_links() {
    const Item* own = keys_.find("links");
    migration_.links = own != nullptr ? read_links(reading_, *own) : description_.landscape.links_in_use();
  }

  void read_code(const Item& code) {
    if (!code.migration)
      refuse(code.place, "'use' takes a migration operator written in C++",
             "In a file, give 'rate', 'share' or 'immigration'.");
    keys_.forbid({"rate", "share", "per", "survival", "immigration", "name"}, "to an operator written in C++",
                 "The code decides what moves.");
    choose_links();
    migration_.custom = code.migration;
    migration_.custom_parameters = read_parameters_of_code(reading_, code.migration->parameters(), code.place);
    text_ += ", in C++";
  }

  void read_emigration() {
    if (keys_.find("rate") == nullptr && keys_.find("share") == nullptr) {
      (void)keys_.one_of({"rate", "share", "immigration"});
      keys_.forbid({"per", "survival", "links"}, "to an operator in which nothing leaves", "Add 'rate', or remove it.");
      migration_.links = std::make_shared<const Links>(description_.patches(), std::vector<Link>());
      return;
    }
    const std::string key = keys_.one_of({"rate", "share"});
    migration_.by_share = key == "share";
    migration_.per_link = keys_.find("per") != nullptr && keys_.find("per")->as_choice("'per'", {"patch", "link"}) == 1;
    choose_links();
    // An empty patch may have an infinite rate, since it sends nothing.
    read_part(key, &Movement::rate,
              migration_.by_share && !migration_.per_link
                  ? Range{0, almost_one, "A share must be from 0 to 1."}
                  : Range{0, largest, fmt::format("A {} must be a finite number, 0 or more.", key)});
    text_ += fmt::format(" per {}, over {}", migration_.per_link ? "link" : "patch",
                         counted(migration_.links->count(), "link"));
    if (migration_.by_share && migration_.per_link) {
      for (const Movement& movement : migration_.movements) {
        check(movement, migration_.total(movement),
              {0, almost_one, "Shares cannot total more than 1. Lower the share, or write 'per: patch'."},
              *keys_.find(key), "the share that leaves by all links together");
      }
    }
    read_part("survival", &Movement::survival, {0, almost_one, "A share must be from 0 to 1."});
    check_links();
  }

  void check_links() {
    const Links& links = *migration_.links;
    if (migration_.per_link && links.count() == 0)
      refuse(keys_.find("per")->place, "there are no links to carry this rate",
             "Add 'links', or write 'per: patch' to let emigrants leave the system.");
    if (links.count() == 0 && description_.patches() == 1)
      keys_.forbid({"survival"}, "where no emigrant arrives",
                   "With one patch and no link, all emigrants leave the system. Remove it.");
    if (migration_.per_link || description_.patches() == 1) return;
    const std::vector<std::size_t> dead_ends = dead_ends_in_some_run(description_, links);
    if (dead_ends.empty()) return;
    std::vector<std::string> names;
    // A patch whose rate is 0 loses nothing.
    const std::vector<bool> sends = may_be_nonzero(migration_.movements.front().rate, description_.patches());
    for (const std::size_t patch : dead_ends) {
      if (sends[patch] || description_.species) names.push_back(description_.landscape.patches.name(patch));
    }
    if (names.empty()) return;
    description_.warnings.push_back(fmt::format(
        "{}: {} {} {} no outgoing link{}, so {} emigrants leave the system. Add links, or write 'per: link'.",
        keys_.place().line_name(), names.size() == 1 ? "patch" : "patches", listed(names),
        names.size() == 1 ? "has" : "have", dead_ends == links.dead_ends() ? "" : " in some runs",
        names.size() == 1 ? "its" : "their"));
  }

  void read_part(const std::string& key, Expr Movement::*part, const Range& range) {
    const Item* item = keys_.find(key);
    if (item == nullptr) return;
    const std::string what = key == "rate" || key == "share" ? "the migration " + key : "the " + key;
    const Expr value = read_value(reading_, *item, Context::drawing(what, migration_.pulses.has_value()));
    for (Movement& movement : migration_.movements) {
      movement.*part = reading_.scope.expand(value, movement.state % reading_.scope.species_count());
      check(movement, movement.*part, range, *item, what, key == "immigration");
    }
    text_ += fmt::format(", {} {}", key, to_text(value));
  }

  void check(const Movement& movement, const Expr& value, const Range& range, const Item& item, const std::string& what,
             bool even_if_empty = false) {
    const Expr occupied = differ(description_.dynamics.states[movement.state].symbol, 0.0);
    require(reading_, value, range, item.place, what, even_if_empty ? 1.0 : occupied,
            migration_.pulses ? std::optional(description_.migration.size()) : std::nullopt);
  }

  Reading& reading_;
  Description& description_;
  Keys keys_;
  Migration migration_;
  std::string text_;
};

}  // namespace

Schedule read_schedule(Reading& reading, const Item& period, const Item* first, const std::string& what,
                       std::string& text) {
  Scope& scope = reading.scope;
  const Description& description = reading.description;
  const std::string gap = fmt::format("the time between {}s", what);
  refuse_if_date(period, gap);
  const Expr written = scope.read(period, Context::fixed_in_run(gap));
  Schedule schedule{description.start + scope.expand(written), scope.expand(written)};
  require(reading, schedule.period, {std::numeric_limits<double>::min(), largest, "It must be above 0."}, period.place,
          gap);
  require(reading, schedule.period,
          {shortest_period(description), largest,
           fmt::format("It is too short: the limit is {} in a run.", counted(limits::firings, what))},
          period.place, gap);
  text += " every " + to_text(written);
  if (first != nullptr) {
    const std::string start = "the time of the first " + what;
    const Expr value = scope.read(*first, Context::time_in_run(start));
    schedule.first = scope.expand(value);
    require(reading, schedule.first, from_start(description), first->place, start);
    text += " from t = " + to_text(value);
  }
  if (schedule.first.is(Op::constant) &&
      schedule.first->value > description.end + instant * std::abs(description.end)) {
    reading.description.warnings.push_back(fmt::format("{}: the first {} would come after the run ends, at {}",
                                                       period.place.line_name(), what,
                                                       description.time_text(description.end)));
  }
  return schedule;
}

void declare_migration_totals(Reading& reading, const Item* item) {
  if (item == nullptr) return;
  for (const Item* entry : entries_of(*item, "'migration'", "[{kind: continuous, rate: 0.1}]")) {
    if (const Item* name = entry->find("name")) reading.totals.declare(reading.scope, reading.description, *name);
  }
}

void read_migration(Reading& reading, const Item& item) {
  for (const Item* entry : entries_of(item, "'migration'", "[{kind: continuous, rate: 0.1}]"))
    reading.description.migration.push_back(Operator(reading, *entry).read());
}

}  // namespace archipel
