// What each name, member and function across patches, time or species means in the place where it is read.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>

#include "expression/syntax.hpp"
#include "scenario/dates/written_dates.hpp"
#include "scenario/scope.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

struct Dependence {
  unsigned flag;
  std::string_view on;
  std::string_view hint;
};

constexpr std::array<Dependence, 11> dependences{{
    {with_records, "the recorded times",
     "increase() can be used only in a definition that is recorded. Elsewhere, use the running total itself."},
    {with_history, "a whole run", "final, first_time and the time_ functions belong under 'measures'."},
    {with_past, "the past", "Use delay() only in the model."},
    {with_fresh_draw, "a random number drawn during the run",
     "Such numbers can be drawn at a map's steps, at pulses and in an event's 'set'. In continuous time use 'noise', "
     "or draw once for each run under 'parameters'."},
    {with_state, "the states",
     "Use numbers and parameters here. A name for something that depends on the states goes under 'define'."},
    {with_time, "the time", "It must not change during a run."},
    {with_events, "a parameter that an event sets", "It must not change during a run. Give it a parameter of its own."},
    {with_replicate, "a random value", "Give it a number, or a parameter that is not random."},
    {with_run, "a swept parameter",
     "It must be the same in all runs. Give it a value of its own, or fix that parameter at one value."},
    {with_pair, "a matrix of species outside a sum",
     "Multiply a matrix by a vector inside species_sum, as in species_sum(b*N). For age classes, write age_sum."},
    {with_species, "the species or class",
     "Sum over them with species_sum, or pick one, as in N.hare or N.1. For age classes, write age_sum."},
}};

const Dependence* excess(const Expr& e, unsigned allowed) {
  const auto* found =
      std::ranges::find_if(dependences, [&](const Dependence& d) { return e.varies(d.flag & ~allowed); });
  return found == dependences.end() ? nullptr : found;
}

Expr per_species(const std::vector<double>& values) {
  return verbatim({.op = Op::by_species, .args = {values.begin(), values.end()}});
}

}  // namespace

class Scope::Reader : public Names {
 public:
  Reader(Scope& scope, const Item& item, const Context& context)
      : scope_(scope), item_(item), context_(context), description_(scope.description_) {}

  Expr name(const Word& word) override {
    if (word.text == "t") return allowed(word, time_symbol());
    Entry* entry = scope_.find(std::string(word.text));
    if (entry == nullptr) unknown(word);
    if (entry->kind == Kind::measure && (context_.may_vary & with_history) == 0) {
      throw SyntaxError(word, fmt::format("{} cannot read the measure '{}'", context_.what, word.text),
                        "A measure can be used only in another measure.");
    }
    entry->is_read = true;
    return allowed(word, scope_.value_of(*entry));
  }

  Expr member(const Word& owner, const Word& member) override {
    const std::string label(member.text);
    if (owner.text == "patch") return scope_.member_of(description_.landscape.patches, "patch", label, place(member));
    const std::optional<Roster>& species = description_.species;
    if (!species) {
      throw SyntaxError(owner, fmt::format("'{}' has no parts", owner.text),
                        "A '.' follows 'patch', or picks a species. A name may hold '_' but not '.'.");
    }
    if (scope_.names_classes(owner.text))
      return scope_.member_of(*species, description_.class_name, label, place(member));
    const Expr whole = name(owner);
    if (!whole.varies(with_species) || whole.varies(with_pair)) {
      throw SyntaxError(owner,
                        fmt::format("'{}' does not have one value for each {}", owner.text, description_.class_noun()),
                        "Leave out the '.' and what follows it.");
    }
    const std::size_t which = scope_.class_position(label, place(member));
    return named(fmt::format("{}.{}", owner.text, label), Expander(species->count)(whole, which));
  }

  std::optional<Expr> text(const Word& owner, const Word& member, const Word* wanted) override {
    const bool of_patches = owner.text == "patch";
    if (!of_patches && !(description_.species && scope_.names_classes(owner.text))) return std::nullopt;
    std::optional<std::vector<double>> values = scope_.text_values(
        of_patches ? description_.landscape.patches : *description_.species, std::string(member.text), place(member),
        wanted != nullptr ? std::optional(std::string(wanted->text)) : std::nullopt);
    if (!values) return std::nullopt;
    return named(fmt::format("{}.{}", owner.text, member.text),
                 of_patches ? column(*std::move(values)) : per_species(*values));
  }

  [[nodiscard]] std::string class_name() const override { return description_.class_name; }

  std::size_t patch(const Word& label) override {
    return scope_.position(description_.landscape.patches, std::string(label.text), place(label), "patch");
  }

  Expr across(const Word& function, Op op, std::vector<Expr> args) override {
    if (op == Op::link_sum) return scope_.incoming(args[0], place(function));
    if (op == Op::lyapunov) {
      // It has the shape of the other functions over time, with nothing for a first argument.
      const std::string text = fmt::format("lyapunov({})", args.empty() ? "" : to_text(args[0]));
      args.insert(args.begin(), 0.0);
      check_reduction(function, args);
      return named(text, allowed(function, verbatim({.op = op, .args = std::move(args)})));
    }
    if (op == Op::uniform)
      return allowed(function, scope_.draw(std::string(function.text), args, place(function), context_));
    if (op == Op::delay) check_delay(function, args[0], args[1]);
    if (is_across_time(op)) check_reduction(function, args);
    if (op == Op::increase && args[0].varies(with_records))
      throw SyntaxError(function, "increase() cannot contain another increase()", "Take the differences afterwards.");
    if (traits_of(op).kind == OpTraits::Kind::across_species) {
      if (!description_.species) {
        throw SyntaxError(
            function, op == Op::species_sum ? "there are no species to sum over" : "there are no species or classes",
            "Add a key such as 'species: {count: 3}'.");
      }
      return allowed(function, verbatim({.op = op, .args = std::move(args), .name = std::string(function.text)}));
    }
    const std::size_t patches = is_across_rows(op) ? description_.patches() : 0;
    Expr e = allowed(function, verbatim({.op = op, .args = std::move(args), .index = patches}));
    if (function.text != "patch_mean") return e;
    return named(fmt::format("patch_mean({})", to_text(e[0])),
                 verbatim({.op = Op::divide, .args = {e, static_cast<double>(patches)}}));
  }

 private:
  [[nodiscard]] Place place(const Word& word) const { return item_.place_of(word.offset, word.text.size()); }

  [[nodiscard]] Expr allowed(const Word& word, Expr e) const {
    // What an enclosing function may yet reduce is checked when the whole expression is known.
    const unsigned reducible = with_species | with_pair | ((context_.may_vary & with_history) != 0 ? during_run : 0U);
    if (const Dependence* found = excess(e, context_.may_vary | reducible)) {
      throw SyntaxError(word, fmt::format("{} cannot depend on {}, as '{}' does", context_.what, found->on, word.text),
                        std::string(found->hint));
    }
    return e;
  }

  [[noreturn]] void unknown(const Word& word) const {
    std::vector<std::string> known = scope_.names({Kind::parameter, Kind::state, Kind::definition, Kind::total});
    known.emplace_back("t");
    const std::vector<std::string> parameters = scope_.names({Kind::parameter});
    std::string hint = did_you_mean(word.text, known);
    if (hint.empty()) hint = "Give it a value under 'parameters'. ";
    if (!parameters.empty())
      hint += fmt::format("The {} {}.", parameters.size() == 1 ? "only parameter is" : "parameters are",
                          listed(parameters));
    if (word.text == "time") hint = "The time is written t.";
    if (word.text == "e") hint = "For Euler's number write exp(1), and for its powers exp(x). " + hint;
    if (word.text == "distance") hint = "It belongs in the kernel of 'links'. Sum over the links with incoming().";
    if (word.text == description_.class_name)
      hint = fmt::format("The number of the {} is written {}.index.", description_.class_noun(), word.text);
    if (word.text == "patch") hint = "The number of the patch is written patch.index.";
    throw SyntaxError(word, fmt::format("unknown name '{}' in {}", word.text, context_.what), hint);
  }

  void check_delay(const Word& function, const Expr& e, const Expr& lag) {
    if (lag.varies(during_run | with_history))
      throw SyntaxError(function, "a delay must be constant over a run",
                        "Make it a number or a parameter, which may be swept.");
    if (e.varies(with_past))
      throw SyntaxError(function, "a delay cannot contain another delay", "Add the two delays, as in delay(x, a + b).");
    if (e.varies(with_records)) throw SyntaxError(function, "increase() cannot be delayed", "Put the delay inside it.");
    if (e.varies(with_history))
      throw SyntaxError(function, "a function over time cannot be delayed", "Put the delay inside that function.");
    if (e.varies(with_fresh_draw)) {
      throw SyntaxError(function, "a random number that is drawn afresh cannot be delayed",
                        "Keep its value in a state, or in a parameter that an event sets, and delay that.");
    }
    if (lag.by_patch() && e.varies(with_others)) {
      throw SyntaxError(
          function, "a value from other patches cannot have a delay that differs between patches",
          "Use one delay for all patches. Or put the delay inside the sum, as in incoming(delay(x, tau)), "
          "where each source patch then has its own delay.");
    }
    scope_.delays_.emplace_back(lag, place(function));
  }

  void check_reduction(const Word& function, const std::vector<Expr>& args) {
    if (args[0].varies(with_history)) {
      throw SyntaxError(function, fmt::format("{} cannot contain another function over time", function.text),
                        "Its value is not known until the run ends.");
    }
    if (args.size() == 1) return;
    if (args[1].varies(during_run | with_history | with_species | with_pair) || args[1].by_patch()) {
      throw SyntaxError(function, fmt::format("the second argument of {} is the time to start from", function.text),
                        "Make it a number or a parameter.");
    }
    scope_.measure_starts_.emplace_back(args[1], place(function));
  }

  Scope& scope_;
  const Item& item_;
  const Context& context_;
  const Description& description_;
};

Expr Scope::read(const Item& item, const Context& context) {
  Reader reader(*this, item, context);
  try {
    Expr e = parse_with_dates(item.as_text(context.what), reader, calendar(), context.is_time);
    check(e, item.place, context);
    return e;
  } catch (const SyntaxError& error) {
    refuse(item.place_of(error.offset, error.length), error.what(), error.hint);
  }
}

void Scope::check(const Expr& e, const Place& place, const Context& context) {
  if ((context.may_vary & with_history) != 0 && e.varies(with_state | with_time | with_events | with_past)) {
    refuse(place, fmt::format("{} does not say at what time it is taken", context.what),
           "Put anything that changes over time inside final, time_mean, time_min, time_max or first_time, as in "
           "final(x).");
  }
  if (const Dependence* found = excess(e, context.may_vary))
    refuse(place, fmt::format("{} cannot depend on {}", context.what, found->on), found->hint);
  if (e.by_patch() && !context.by_patch)
    refuse(place, fmt::format("{} cannot differ between patches", context.what), "Give it one value.");
}

std::vector<double> Scope::values_of(const Roster& roster, const std::vector<Landscape::Trait>& traits,
                                     const std::string& owner, const std::string& member, const Place& place) {
  const auto trait = std::ranges::find(traits, member, &Landscape::Trait::name);
  if (member == "index" || trait != traits.end()) {
    if (roster.table && std::ranges::count(roster.table->names(), member) > 0) {
      description_.warnings.push_back(
          fmt::format("{}: {}.{} {}. To read the column '{}' of {}, rename it.", place.line_name(), owner, member,
                      member == "index" ? "counts the rows from 1" : "is calculated from the polygons", member,
                      roster.table->source()->name));
    }
    std::vector<double> values = with_room<double>(roster.count);
    for (std::size_t i = 0; i < roster.count; ++i)
      values.push_back(trait != traits.end() ? trait->of(i) : static_cast<double>(i + 1));
    return values;
  }
  if (roster.table) return roster.table->numbers(position(*roster.table, member, place));
  std::vector<std::string> known{owner + ".index"};
  for (const Landscape::Trait& other : traits) known.push_back(owner + "." + other.name);
  refuse(place, fmt::format("unknown name '{}.{}'", owner, member),
         fmt::format("There {} {}. Other names need a table with such a column.", traits.empty() ? "is" : "are",
                     listed(known)));
}

std::vector<double> Scope::patch_values(const std::string& owner, const std::string& member, const Place& place) {
  return values_of(description_.landscape.patches, description_.landscape.traits(), owner, member, place);
}

Expr Scope::member_of(const Roster& roster, const std::string& owner, const std::string& member, const Place& place) {
  const std::string name = fmt::format(fmt::runtime(is_name("_" + member) ? "{}.{}" : "{}.'{}'"), owner, member);
  if (const auto found = members_.find(name); found != members_.end()) return found->second;
  return members_[name] = named(name, owner == "patch" ? column(patch_values(owner, member, place))
                                                       : per_species(values_of(roster, {}, owner, member, place)));
}

Expr Scope::incoming(const Expr& sent, const Place& place) {
  if (!links_are_open_)
    refuse(place, "the patches and links cannot depend on 'incoming'", "It sums over the links once they are known.");
  if (!weighted_links_) {
    weighted_links_ = std::make_shared<const Inflows>(description_.landscape.links_in_use()->weighted());
    if (weighted_links_->sources.empty()) {
      description_.warnings.push_back(fmt::format(
          "{}: the scenario has no links, so 'incoming' is 0. Add 'links' beside 'patches'.", place.line_name()));
    }
  }
  return written_link_sum(weighted_links_, sent);
}

}  // namespace archipel
