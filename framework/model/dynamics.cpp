#include "model/dynamics.hpp"

namespace archipel {

std::vector<Expr> Dynamics::symbols() const {
  std::vector<Expr> all;
  all.reserve(states.size());
  for (const State& state : states) all.push_back(state.symbol);
  return all;
}

std::vector<Expr> Dynamics::with_flows(const std::vector<Expr>& others, const std::vector<Expr>& rates) const {
  std::vector<std::vector<Expr>> gains(states.size());
  std::vector<std::vector<Expr>> losses(states.size());
  for (std::size_t i = 0; i < flows.size(); ++i) {
    for (const auto& [state, amount] : flows[i].changes)
      (amount > 0 ? gains : losses)[state].push_back(std::abs(amount) * rates[i]);
  }
  std::vector<Expr> totals;
  for (std::size_t s = 0; s < states.size(); ++s) totals.push_back(others[s] + sum_of(gains[s]) - sum_of(losses[s]));
  return totals;
}

}  // namespace archipel
