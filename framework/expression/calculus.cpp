#include "expression/calculus.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "expression/link_weights.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

bool is_flat(Op op) { return traits_of(op).has(OpTraits::flat); }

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
  if (node.is(Op::weighted_sum)) return of.rebuilt(node);
  const OpTraits& traits = traits_of(node->op);
  // The other kinds are variables of their own, or do not depend smoothly on the present states.
  if (traits.has(OpTraits::flat) || (!is_arithmetic(node->op) && !node.is(Op::named))) return 0.0;
  if (node.is(Op::choose)) return slope_of_choice(node, of);
  if (node.is(Op::min)) return choose(node[0] < node[1], of(node[0]), of(node[1]));
  if (node.is(Op::max)) return choose(node[0] > node[1], of(node[0]), of(node[1]));
  if (traits.partial == nullptr) throw std::logic_error("an operation has no derivative");
  Expr total;
  for (std::size_t i = 0; i < node->args.size(); ++i) {
    if (const Expr inner = of(node[i]); inner != 0.0) total = total + traits.partial(node, i) * inner;
  }
  return total;
}

/// It changes with what is sent, and with the parameters of its weights.
Expr change_of_link_sum(const Expr& sum, Rewriter& of) {
  Expr total = with_sent(sum, of(sum[0]));
  for (std::size_t i = 1; i < sum->args.size(); ++i) {
    if (const Expr inner = of(sum[i]); inner != 0.0) total = total + inner * slope_of_link_sum(sum, i - 1);
  }
  return total;
}

}  // namespace

Expr derivative(const Expr& e, const Expr& variable) { return Rewriter(chained).replace(variable, 1.0)(e); }

// Each variable visits only the nodes above it.
std::vector<Expr> gradient(const Expr& e, const std::vector<Expr>& variables) {
  struct Use {
    Expr user;
    std::size_t position;
  };
  std::unordered_map<Expr, std::vector<Use>> uses;
  for (const Expr& node : nodes_of({e})) {
    for (std::size_t i = 0; i < node->args.size(); ++i) uses[node[i]].push_back({node, i});
  }
  std::vector<Expr> slopes;
  for (const Expr& variable : variables) {
    std::unordered_map<Expr, std::vector<std::size_t>> moving_args;
    for (std::vector<Expr> open{variable}; !open.empty();) {
      const Expr node = open.back();
      open.pop_back();
      for (const auto& [user, position] : uses[node]) {
        if (!moving_args.contains(user)) open.push_back(user);
        moving_args[user].push_back(position);
      }
    }
    Rewriter slope([&](const Expr& node, Rewriter& of) -> Expr {
      const auto moving = moving_args.find(node);
      if (moving == moving_args.end()) return 0.0;
      if (!node.is(Op::weighted_sum)) return chained(node, of);
      Expr total;
      for (const std::size_t i : moving->second) total = total + node->as<Weights>()[i] * of(node[i]);
      return total;
    });
    slopes.push_back(slope.replace(variable, 1.0)(e));
  }
  return slopes;
}

Expr steepness(const Expr& e, const Expr& variable) {
  const auto is_across = [](const Expr& node) { return is_across_rows(node->op); };
  Expr total = absolute(derivative(e, variable));
  for (const Expr& across : nodes_of({e}, is_across)) {
    const Expr inner = is_across(across) ? steepness(across[0], variable) : 0.0;
    if (inner == 0.0) continue;
    const bool is_extreme = across.is(Op::patch_min) || across.is(Op::patch_max);
    total = total +
            absolute(derivative(e, across)) * (is_extreme ? over_rows(Op::patch_max, inner) : with_sent(across, inner));
  }
  return total;
}

Rewriter differentiator(const std::vector<Expr>& variables, const std::vector<Expr>& directions) {
  Rewriter change([](const Expr& node, Rewriter& of) -> Expr {
    if (!is_across_rows(node->op)) return chained(node, of);
    if (node.is(Op::link_sum)) return change_of_link_sum(node, of);
    if (!node.is(Op::patch_min) && !node.is(Op::patch_max)) return of.rebuilt(node);
    const Expr is_extreme = equal(node[0], node);
    return over_rows(Op::patch_sum, choose(is_extreme, of(node[0]), 0.0)) / over_rows(Op::patch_sum, is_extreme);
  });
  change.replace(variables, directions);
  return change;
}

Expr magnitude(const Expr& e) { return magnitudes({e}).front(); }

std::vector<Expr> magnitudes(const std::vector<Expr>& all) {
  NodeNumbers may_cancel;
  for (const Expr& node : nodes_of(all)) {
    const auto cancels = [&](const Expr& arg) { return may_cancel.contains(arg); };
    if (node.is(Op::subtract) || node.is(Op::add) || node.is(Op::multiply_add) || node.is(Op::weighted_sum) ||
        std::ranges::any_of(node->args, cancels))
      may_cancel.add(node);
  }
  Rewriter size([&](const Expr& node, Rewriter& of) -> Expr {
    // The rounding of one factor is scaled by the value of the other, which may be far below that one's magnitude.
    if ((node.is(Op::multiply) || node.is(Op::multiply_add)) && may_cancel.contains(node[0]) &&
        may_cancel.contains(node[1])) {
      const Expr product = greater(of(node[0]) * absolute(node[1]), absolute(node[0]) * of(node[1]));
      return node.is(Op::multiply) ? product : product + of(node[2]);
    }
    switch (node->op) {
      case Op::add:
      case Op::subtract: return of(node[0]) + of(node[1]);
      case Op::weighted_sum: {
        Weights sizes = node->as<Weights>();
        for (double& weight : sizes) weight = std::abs(weight);
        return weighted_sum(sizes, of(node->args));
      }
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
  return size(all);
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
