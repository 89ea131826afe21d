// The identities that make an expression simpler as it is built.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "expression/expr.hpp"

namespace archipel {
namespace {

using Rule = std::optional<Expr>;

bool is_number(const Expr& e, double value) { return e.is(Op::constant) && e->value == value; }

Expr truth_of(const Expr& e) { return is_condition(e->op) ? e : differ(e, 0.0); }

Rule simpler_power(const Expr& base, const Expr& exponent) {
  if (!exponent.is(Op::constant)) return {};
  const double n = exponent->value;
  if (n == 0) return 1.0;
  if (n == 1) return base;
  if (n == 0.5) return apply(Op::sqrt, {base});
  if (n != std::floor(n) || std::abs(n) > 16) return {};
  if (n < 0) return 1.0 / apply(Op::power, {base, -n});
  const Expr half = apply(Op::power, {base, std::floor(n / 2)});
  return std::fmod(n, 2) == 0 ? half * half : half * half * base;
}

Rule simpler_product(const Expr& a, const Expr& b) {
  for (const auto& [one, other] : {std::pair(a, b), std::pair(b, a)}) {
    if (is_number(one, 0)) return 0.0;
    if (is_number(one, 1)) return other;
    if (is_number(one, -1)) return -other;
  }
  return {};
}

Rule logic(Op op, const Expr& a, const Expr& b) {
  for (const auto& [one, other] : {std::pair(a, b), std::pair(b, a)}) {
    if (one.is(Op::constant)) return (one->value != 0) == (op == Op::both) ? truth_of(other) : truth_of(one);
  }
  return {};
}

Rule identity(const Node& node) {
  const std::vector<Expr>& x = node.args;
  switch (node.op) {
    case Op::add:
      if (is_number(x[0], 0)) return x[1];
      return is_number(x[1], 0) ? Rule(x[0]) : Rule();
    case Op::subtract:
      if (is_number(x[0], 0)) return -x[1];
      // As written, a response such as 1 - exp(-x) has no digits left where x is small.
      if (is_number(x[0], 1) && x[1].is(Op::exp)) return -apply(Op::expm1, {x[1][0]});
      if (is_number(x[1], 1) && x[0].is(Op::exp)) return apply(Op::expm1, {x[0][0]});
      return is_number(x[1], 0) ? Rule(x[0]) : Rule();
    case Op::multiply: return simpler_product(x[0], x[1]);
    case Op::divide: return is_number(x[1], 1) ? Rule(x[0]) : Rule();
    case Op::negate: return x[0].is(Op::negate) ? Rule(x[0][0]) : Rule();
    case Op::power: return simpler_power(x[0], x[1]);
    case Op::multiply_add:
      if (is_number(x[2], 0) || simpler_product(x[0], x[1])) return x[0] * x[1] + x[2];
      return {};
    case Op::both:
    case Op::either: return logic(node.op, x[0], x[1]);
    case Op::choose:
      if (x[0].is(Op::constant)) return x[x[0]->value != 0 ? 1 : 2];
      return x[1] == x[2] ? Rule(x[1]) : Rule();
    case Op::weighted_sum:
      if (std::ranges::none_of(x, [](const Expr& term) { return term.is(Op::constant); })) return {};
      return weighted_sum(node.as<Weights>(), x);
    case Op::lookup: return x[0].is(Op::constant) ? Rule(node.as<StepFunction>()(x[0]->value)) : Rule();
    case Op::element: return x[0].is(Op::constant) ? Rule(node.as<Elements>()(x[0]->value)) : Rule();
    case Op::link_sum: return is_number(x[0], 0) || node.as<Inflows>().sources.empty() ? Rule(0.0) : Rule();
    case Op::patch_sum: return x[0].by_patch() ? Rule() : Rule(x[0] * static_cast<double>(node.index));
    case Op::patch_min:
    case Op::patch_max:
    case Op::at_patch: return x[0].by_patch() ? Rule() : Rule(x[0]);
    default: return {};
  }
}

}  // namespace

Expr simplified(Node node) {
  if (is_arithmetic(node.op) && std::ranges::all_of(node.args, [](const Expr& arg) { return arg.is(Op::constant); })) {
    std::array<double, 3> x{};
    std::ranges::transform(node.args, x.begin(), [](const Expr& arg) { return arg->value; });
    return calculate(node.op, x[0], x[1], x[2]);
  }
  if (Rule simpler = identity(node)) return *simpler;
  return verbatim(std::move(node));
}

}  // namespace archipel
