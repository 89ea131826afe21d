#include "expression/calculus.hpp"

#include <algorithm>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "expression/rewrite.hpp"

namespace archipel {
namespace {

bool is_flat(Op op) { return is_condition(op) || op == Op::floor || op == Op::ceil || op == Op::lookup; }

/// The partial derivative of an operation by its argument number `which`.
Expr partial(const Expr& e, std::size_t which) {
  const Expr& a = e[0];
  const bool first = which == 0;
  switch (e->op) {
    case Op::add: return 1.0;
    case Op::subtract: return first ? 1.0 : -1.0;
    case Op::multiply: return e[1 - which];
    case Op::multiply_add: return which == 2 ? 1.0 : e[1 - which];
    case Op::divide: return first ? 1.0 / e[1] : -(e / e[1]);
    case Op::negate: return -1.0;
    case Op::power:
      return first ? choose(equal(e[1], 0.0), 0.0, e[1] * apply(Op::power, {a, e[1] - 1.0}))
                   : choose(equal(a, 0.0), 0.0, e * apply(Op::log, {a}));
    case Op::exp: return e;
    case Op::expm1: return apply(Op::exp, {a});
    case Op::log: return 1.0 / a;
    case Op::log10: return std::numbers::log10e / a;
    case Op::log1p: return 1.0 / (1.0 + a);
    case Op::sqrt: return 0.5 / e;
    case Op::abs: return choose(a < 0.0, -1.0, 1.0);
    case Op::sin: return apply(Op::cos, {a});
    case Op::cos: return -apply(Op::sin, {a});
    case Op::tan: return 1.0 + e * e;
    case Op::atan: return 1.0 / (1.0 + a * a);
    case Op::tanh: return 1.0 - e * e;
    case Op::mod: return first ? 1.0 : -apply(Op::floor, {a / e[1]});
    default: throw std::logic_error("an operation has no derivative");
  }
}

/// Guards such as if(x > 0, f, 0) and if(x == 0, 0, f) only mend f where it has no value. Its slope holds there too, if
/// it has one.
Expr slope_of_choice(const Expr& e, Rewriter& of) {
  const Expr& condition = e[0];
  Expr plain = choose(condition, of(e[1]), of(e[2]));
  if (!condition.varies(with_state)) return plain;
  const bool is_guard = condition.is(Op::not_equal) || (condition.is(Op::less) && condition[0] == 0.0);
  if (!is_guard && !condition.is(Op::equal)) return plain;
  const Expr usual = of(e[is_guard ? 1 : 2]);
  return choose(equal(condition[0], condition[1]) && absolute(usual) < std::numeric_limits<double>::infinity(), usual,
                plain);
}

/// The chain rule for an operation within one row.
Expr chained(const Expr& node, Rewriter& of) {
  if (is_flat(node->op) || node->op > Op::choose) return 0.0;
  if (node.is(Op::choose)) return slope_of_choice(node, of);
  if (node.is(Op::min)) return choose(node[0] < node[1], of(node[0]), of(node[1]));
  if (node.is(Op::max)) return choose(node[0] > node[1], of(node[0]), of(node[1]));
  Expr total;
  for (std::size_t i = 0; i < node->args.size(); ++i) {
    if (const Expr inner = of(node[i]); inner != 0.0) total = total + partial(node, i) * inner;
  }
  return total;
}

}  // namespace

Expr derivative(const Expr& e, const Expr& variable) { return Rewriter(chained).replace(variable, 1.0)(e); }

Expr steepness(const Expr& e, const Expr& variable) {
  const auto is_across = [](const Expr& node) { return is_across_rows(node->op); };
  Expr total = absolute(derivative(e, variable));
  for (const Expr& across : nodes_of({e}, is_across)) {
    const Expr inner = is_across(across) ? steepness(across[0], variable) : 0.0;
    if (inner == 0.0) continue;
    const bool is_extreme = across.is(Op::patch_min) || across.is(Op::patch_max);
    total = total + absolute(derivative(e, across)) *
                        (is_extreme ? over_rows(Op::patch_max, inner) : with_args(across, {inner}));
  }
  return total;
}

Rewriter differentiator(const std::vector<Expr>& variables, const std::vector<Expr>& directions) {
  Rewriter change([](const Expr& node, Rewriter& of) -> Expr {
    if (!is_across_rows(node->op)) return chained(node, of);
    if (!node.is(Op::patch_min) && !node.is(Op::patch_max)) return of.rebuilt(node);
    const Expr is_extreme = equal(node[0], node);
    return over_rows(Op::patch_sum, choose(is_extreme, of(node[0]), 0.0)) / over_rows(Op::patch_sum, is_extreme);
  });
  change.replace(variables, directions);
  return change;
}

Expr magnitude(const Expr& e) {
  Rewriter size([](const Expr& node, Rewriter& of) -> Expr {
    switch (node->op) {
      case Op::add:
      case Op::subtract: return of(node[0]) + of(node[1]);
      case Op::min:
      case Op::max: return choose(equal(node, node[0]), of(node[0]), of(node[1]));
      case Op::multiply:
      case Op::multiply_add:
      case Op::patch_sum:
      case Op::at_patch: return of.rebuilt(node);
      case Op::patch_min:
      case Op::patch_max: return over_rows(Op::patch_max, of(node[0]));
      case Op::divide: return of(node[0]) / absolute(node[1]);
      case Op::negate:
      case Op::abs: return of(node[0]);
      case Op::log:
      case Op::log10:
      case Op::sin:
      case Op::cos: return absolute(node) + 1.0;
      case Op::choose: return choose(node[0], of(node[1]), of(node[2]));
      default: return absolute(node);
    }
  });
  return size(e);
}

Expr margin(const Expr& condition) {
  constexpr double tie = 1e-300;  // Decides what equality means, and is lost in any other difference.
  Rewriter distance([](const Expr& node, Rewriter& of) -> Expr {
    switch (node->op) {
      case Op::less: return node[1] - node[0] - tie;
      case Op::less_equal: return node[1] - node[0] + tie;
      case Op::both: return apply(Op::min, {of(node[0]), of(node[1])});
      case Op::either: return apply(Op::max, {of(node[0]), of(node[1])});
      case Op::opposite: return -of(node[0]);
      case Op::at_patch: return of.rebuilt(node);
      case Op::patch_min:
      case Op::patch_max:
        if (is_condition(node[0]->op)) return of.rebuilt(node);
        [[fallthrough]];
      default: return choose(node, 1.0, -1.0);
    }
  });
  return distance(condition);
}

bool is_stepwise(const Expr& e) {
  return std::ranges::none_of(nodes_of({e}, [](const Expr& node) { return is_flat(node->op); }),
                              [](const Expr& node) { return node.is(Op::time) || node.is(Op::state); });
}

}  // namespace archipel
