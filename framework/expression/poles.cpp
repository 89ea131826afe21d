// How fast an expression vanishes when some states do.
#include <algorithm>
#include <limits>

#include "expression/calculus.hpp"

namespace archipel {
namespace {

using Orders = std::unordered_map<Expr, double>;

double order_from_arguments(const Expr& e, const Orders& orders) {
  const auto of = [&](std::size_t argument) { return orders.at(e[argument]); };
  switch (e->op) {
    case Op::constant: return e == 0.0 ? std::numeric_limits<double>::max() : 0;
    case Op::add:
    case Op::subtract:
    case Op::max: return std::min(of(0), of(1));
    case Op::min: return std::max(of(0), of(1));
    case Op::choose: return std::min(of(1), of(2));
    case Op::multiply: return of(0) + of(1);
    case Op::divide: return of(0) - of(1);
    case Op::power: return of(0) * (e[1].is(Op::constant) ? e[1]->value : 1);
    case Op::sqrt: return of(0) / 2;
    case Op::negate:
    case Op::abs:
    case Op::link_sum:
    case Op::patch_sum: return of(0);
    case Op::sin:
    case Op::tanh:
    case Op::atan:
    case Op::expm1:
    case Op::log1p: return std::max(of(0), 0.0);
    default: return 0;
  }
}

/// For each node, the power of s that it goes as when the states of `vanishing` are s times their size.
Orders orders_of(const std::vector<Expr>& nodes, const Expr& vanishing) {
  Orders orders;
  for (const Expr& node : nodes_of({vanishing})) {
    if (node.is(Op::state)) orders[node] = 1;
  }
  for (const Expr& node : nodes) orders.try_emplace(node, order_from_arguments(node, orders));
  return orders;
}

}  // namespace

double vanishing_order(const Expr& e, const Expr& vanishing) { return orders_of(nodes_of({e}), vanishing).at(e); }

std::vector<Expr> poles_of(const Expr& e, double order) {
  const std::vector<Expr> nodes = nodes_of({e});
  std::vector<Expr> poles;
  for (const Expr& node : nodes) {
    const bool is_inverse = node.is(Op::power) && node[1].is(Op::constant) && node[1]->value < 0;
    if (!node.is(Op::divide) && !is_inverse) continue;
    const Expr& divisor = node[is_inverse ? 0 : 1];
    if (!divisor.varies(with_state) || orders_of(nodes_of({divisor}), divisor).at(divisor) <= 0) continue;
    if (orders_of(nodes, divisor).at(e) < order) poles.push_back(divisor);
  }
  return poles;
}

}  // namespace archipel
