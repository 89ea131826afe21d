#include "analysis/invasion/equations.hpp"

#include <algorithm>

#include "description/variation.hpp"
#include "solver/core/switches.hpp"

namespace archipel::invader {
namespace {

/// The residents that the invaders read, and those that these read in turn.
std::vector<bool> residents_that_matter(const Roles& roles, const std::vector<std::vector<Expr>>& changes) {
  std::vector<Expr> open;
  std::vector<std::vector<Expr>> without_invaders;
  for (const std::vector<Expr>& by_state : changes) {
    std::ranges::copy(roles.of_invaders(by_state), std::back_inserter(open));
    without_invaders.push_back(roles.without_invaders(by_state));
  }
  std::vector<bool> matters(roles.is_invader.size());
  while (!open.empty()) {
    const std::vector<Expr> nodes = nodes_of(open);
    open.clear();
    for (const Expr& node : nodes) {
      if (!node.is(Op::state) || roles.is_invader[node->index] || matters[node->index]) continue;
      matters[node->index] = true;
      for (const std::vector<Expr>& by_state : without_invaders) open.push_back(by_state[node->index]);
    }
  }
  return matters;
}

}  // namespace

Equations::Equations(const Description& given, std::vector<bool> invading, bool follows_all)
    : description(given), roles(given, std::move(invading)), is_followed(roles.is_invader), jumps(jumps_of(given)) {
  const Dynamics& dynamics = description.dynamics;
  std::vector<std::vector<Expr>> changes{laws_of(description)};
  for (Jump& jump : jumps) {
    std::ranges::transform(jump.values, jump.values.begin(), forgiving);
    changes.push_back(jump.values);
  }
  is_followed.flip();
  if (!follows_all) is_followed = residents_that_matter(roles, changes);
  if (dynamics.is_map) return;

  const std::vector<Expr> zeros(dynamics.states.size());
  resident_rates = of_residents(changes.front(), zeros);
  auto [others, old_flows] = description.balance();
  std::vector<Expr> new_flows(old_flows.size());
  const auto takes_invaders = [&](const Flow::Change& change) {
    return change.amount < 0 && roles.is_invader[change.state];
  };
  for (std::size_t i = 0; i < old_flows.size(); ++i) {
    if (std::ranges::none_of(dynamics.flows[i].changes, takes_invaders)) std::swap(old_flows[i], new_flows[i]);
  }
  new_cases = roles.of_invaders(dynamics.with_flows(zeros, new_flows));
  transitions = roles.of_invaders(dynamics.with_flows(others, old_flows));
}

std::vector<Expr> Equations::of_residents(const std::vector<Expr>& by_state, const std::vector<Expr>& otherwise) const {
  std::vector<Expr> values = roles.without_invaders(by_state);
  for (std::size_t s = 0; s < values.size(); ++s) {
    if (!is_followed[s]) values[s] = otherwise[s];
  }
  return values;
}

}  // namespace archipel::invader
