#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "expression/syntax.hpp"

namespace archipel {
namespace {

/// How tightly each form binds.
enum Level { disjunction, conjunction, negation, comparison, sum, product, sign, power, atom };

struct Printed {
  std::string text;
  Level level;
};

Printed print(const Expr& e);

std::string at_least(int level, const Expr& e) {
  const Printed printed = print(e);
  return printed.level >= level ? printed.text : "(" + printed.text + ")";
}

Printed infix(const Expr& e, std::string_view symbol, Level level) {
  return {fmt::format("{}{}{}", at_least(level, e[0]), symbol, at_least(level + 1, e[1])), level};
}

/// The parser turns a > b round. What moves reads best on the left.
Printed compared(const Expr& e, std::string_view symbol, std::string_view reversed) {
  const unsigned moving = during_run | with_history;
  const bool reverse = symbol != reversed && !e[0].varies(moving) && e[1].varies(moving);
  return {fmt::format("{} {} {}", at_least(sum, e[reverse ? 1 : 0]), reverse ? reversed : symbol,
                      at_least(sum, e[reverse ? 0 : 1])),
          comparison};
}

std::string joined(const std::vector<Expr>& args, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < std::min(args.size(), most); ++i) text += (i > 0 ? ", " : "") + to_text(args[i]);
  return args.size() > most ? text + ", ..." : text;
}

constexpr std::size_t longest_list = 12;

std::string listed_column(const Column& values) {
  const auto shown = static_cast<std::ptrdiff_t>(std::min(values.size(), longest_list + 1));
  return "[" + joined({values.begin(), values.begin() + shown}, longest_list) + "]";
}

std::string weighted_terms(const Expr& e) {
  std::string text;
  for (std::size_t i = 0; i < e->args.size(); ++i)
    text += fmt::format("{}{}*{}", i > 0 ? " + " : "", number_text(e->as<Weights>()[i]), at_least(power, e[i]));
  return text;
}

Printed print(const Expr& e) {
  if (e.is(Op::at_patch)) return {fmt::format("{}[{}]", at_least(atom, e[0]), e->name), atom};
  if (e.is(Op::named) || (e->args.empty() && !e->name.empty())) return {e->name, atom};
  switch (e->op) {
    case Op::constant: return {number_text(e->value), e->value < 0 ? sign : atom};
    case Op::column: return {listed_column(e->as<Column>()), atom};
    case Op::by_species:
      return {fmt::format("{{{}: [{}]}}", e->name.empty() ? "species" : e->name, joined(e->args, longest_list)), atom};
    case Op::species_sum:
    case Op::species_previous:
      if (e->name.empty()) break;
      return {fmt::format("{}({})", e->name, to_text(e[0])), atom};
    case Op::by_pair: return {fmt::format("{{matrix: [{}]}}", joined(e->args, longest_list)), atom};
    case Op::link_sum: return {fmt::format("{}({})", traits_of(e->op).name, to_text(e[0])), atom};
    case Op::add: return infix(e, " + ", sum);
    case Op::subtract: return infix(e, " - ", sum);
    case Op::weighted_sum: return {weighted_terms(e), sum};
    case Op::multiply: return infix(e, "*", product);
    case Op::divide: return infix(e, "/", product);
    case Op::negate: return {"-" + at_least(power, e[0]), sign};
    case Op::power: return {fmt::format("{}^{}", at_least(atom, e[0]), at_least(power, e[1])), power};
    case Op::less: return compared(e, "<", ">");
    case Op::less_equal: return compared(e, "<=", ">=");
    case Op::equal: return compared(e, "==", "==");
    case Op::not_equal: return compared(e, "!=", "!=");
    case Op::both: return infix(e, " and ", conjunction);
    case Op::either: return infix(e, " or ", disjunction);
    case Op::opposite: return {"not " + at_least(negation, e[0]), negation};
    default: break;
  }
  const auto function = std::ranges::find(functions(), e->op, &Function::op);
  return {
      fmt::format("{}({})", function != functions().end() ? function->name : "lookup", joined(e->args, e->args.size())),
      atom};
}

}  // namespace

std::string to_text(const Expr& e) { return print(e).text; }

}  // namespace archipel
