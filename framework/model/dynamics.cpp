#include "model/dynamics.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_map>

#include "expression/rewrite.hpp"

namespace archipel {

std::vector<Expr> Dynamics::symbols() const {
  std::vector<Expr> all;
  all.reserve(states.size());
  for (const State& state : states) all.push_back(state.symbol);
  return all;
}

std::vector<std::vector<std::size_t>> Dynamics::compartments() const {
  std::vector<std::vector<std::size_t>> all;
  std::unordered_map<std::string_view, std::size_t> by_name;
  for (std::size_t s = 0; s + helper_states < states.size(); ++s) {
    const auto [entry, is_new] = by_name.try_emplace(states[s].symbol->name, all.size());
    if (is_new) all.emplace_back();
    all[entry->second].push_back(s);
  }
  return all;
}

std::size_t Dynamics::written_states() const {
  return static_cast<std::size_t>(std::ranges::find_if(states, &State::is_total) - states.begin());
}

Expr Dynamics::rate_of(const Flow& flow) const {
  const auto divides_by_state = [](const Expr& e) { return e.is(Op::divide) && e[1].varies(with_state); };
  if (!flow.rate.holds(OpTraits::divides) || !contains(flow.rate, divides_by_state)) return flow.rate;
  Expr is_empty;
  for (const auto& [state, amount] : flow.changes)
    is_empty = is_empty || (amount < 0 ? equal(states[state].symbol, 0.0) : 0.0);
  return choose(is_empty && is_nan(flow.rate), 0.0, flow.rate);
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
