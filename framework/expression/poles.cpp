// How fast an expression vanishes when some states do.
#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>
#include <span>

#include "expression/calculus.hpp"

namespace archipel {
namespace {

double order_from_arguments(const Expr& e, std::span<const std::size_t> args, const std::vector<double>& orders) {
  const auto of = [&](std::size_t argument) { return orders[args[argument]]; };
  switch (e->op) {
    case Op::constant: return e->value == 0 ? std::numeric_limits<double>::max() : 0;
    case Op::add:
    case Op::subtract:
    case Op::weighted_sum:
    case Op::max: {
      double least = of(0);
      for (const std::size_t arg : args) least = std::min(least, orders[arg]);
      return least;
    }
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
    case Op::sinh:
    case Op::asin:
    case Op::tanh:
    case Op::atan:
    case Op::expm1:
    case Op::log1p: return std::max(of(0), 0.0);
    default: return 0;
  }
}

/// The order of a node is the power of s that it goes as when some states are s times their size.
class Orders {
 public:
  explicit Orders(const Expr& e) : nodes_(nodes_of({e})) {
    for (const Expr& node : nodes_) {
      numbers_.add(node);
      for (const Expr& arg : node->args) args_.push_back(numbers_.find(arg));
      starts_.push_back(args_.size());
    }
  }

  [[nodiscard]] const std::vector<Expr>& nodes() const { return nodes_; }

  /// The order of a part when all of its own states vanish.
  double of_part(const Expr& part) {
    if (of_parts_.empty()) of_parts_ = with_states_of_order(1);
    return of_parts_[numbers_.find(part)];
  }

  /// The order of the whole when the states in `vanishing` do. A sum over species may have a divisor in each term, so
  /// only the nodes that change are visited.
  double of_whole(const Expr& vanishing) {
    if (orders_.empty()) prepare_changes();
    std::priority_queue<std::size_t, std::vector<std::size_t>, std::greater<>> stale;
    std::vector<std::pair<std::size_t, double>> changed;
    const auto change = [&](std::size_t node, double order) {
      if (order == orders_[node]) return;
      changed.emplace_back(node, std::exchange(orders_[node], order));
      for (std::size_t k = first_users_[node]; k < first_users_[node + 1]; ++k) stale.push(users_[k]);
    };
    for (const Expr& node : nodes_of({vanishing})) {
      if (node.is(Op::state) && numbers_.contains(node)) change(numbers_.find(node), 1);
    }
    while (!stale.empty()) {
      const std::size_t node = stale.top();
      while (!stale.empty() && stale.top() == node) stale.pop();
      change(node, order_from_arguments(nodes_[node], args_of(node), orders_));
    }
    const double whole = orders_.back();
    for (const auto& [node, order] : changed) orders_[node] = order;
    return whole;
  }

 private:
  [[nodiscard]] std::span<const std::size_t> args_of(std::size_t node) const {
    return std::span(args_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }

  [[nodiscard]] std::vector<double> with_states_of_order(double order) const {
    std::vector<double> orders(nodes_.size());
    for (std::size_t i = 0; i < nodes_.size(); ++i)
      orders[i] = nodes_[i].is(Op::state) ? order : order_from_arguments(nodes_[i], args_of(i), orders);
    return orders;
  }

  void prepare_changes() {
    orders_ = with_states_of_order(0);
    first_users_.resize(nodes_.size() + 1);
    for (const std::size_t arg : args_) ++first_users_[arg];
    std::partial_sum(first_users_.begin(), first_users_.end(), first_users_.begin());
    users_.resize(args_.size());
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      for (const std::size_t arg : args_of(node)) users_[--first_users_[arg]] = node;
    }
  }

  std::vector<Expr> nodes_;
  NodeNumbers numbers_;
  std::vector<std::size_t> args_;
  std::vector<std::size_t> starts_{0};  ///< Of each node's arguments.
  std::vector<std::size_t> users_;
  std::vector<std::size_t> first_users_;
  std::vector<double> of_parts_;
  std::vector<double> orders_;  ///< Between calls, with no state vanishing.
};

}  // namespace

double vanishing_order(const Expr& e, const Expr& vanishing) {
  Orders orders(e);
  return e == vanishing ? orders.of_part(e) : orders.of_whole(vanishing);
}

std::vector<Expr> poles_of(const Expr& e, double order) {
  std::vector<Expr> poles;
  if (!e.holds(OpTraits::divides)) return poles;
  Orders orders(e);
  for (const Expr& node : orders.nodes()) {
    const bool is_inverse = node.is(Op::power) && node[1].is(Op::constant) && node[1]->value < 0;
    if (!node.is(Op::divide) && !is_inverse) continue;
    const Expr& divisor = node[is_inverse ? 0 : 1];
    if (divisor.varies(with_state) && orders.of_part(divisor) > 0 && orders.of_whole(divisor) < order)
      poles.push_back(divisor);
  }
  return poles;
}

}  // namespace archipel
