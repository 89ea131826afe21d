#include "analysis/invasion/equations.hpp"

#include <algorithm>
#include <cmath>

#include "description/variation.hpp"
#include "expression/homogeneity.hpp"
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

bool takes_invaders(const Flow& flow, const Roles& roles) {
  return std::ranges::any_of(
      flow.changes, [&](const Flow::Change& change) { return change.amount < 0 && roles.is_invader[change.state]; });
}

}  // namespace

Equations::Equations(const Description& given, std::vector<bool> invading, Followed followed)
    : description(given), roles(given, std::move(invading)), is_followed(roles.is_invader), jumps(jumps_of(given)) {
  const Dynamics& dynamics = description.dynamics;
  std::vector<std::vector<Expr>> changes{laws_of(description)};
  for (Jump& jump : jumps) {
    std::ranges::transform(jump.values, jump.values.begin(), forgiving);
    changes.push_back(jump.values);
  }
  is_followed.flip();
  if (followed == Followed::those_that_matter) is_followed = residents_that_matter(roles, changes);
  if (followed == Followed::none) is_followed.assign(is_followed.size(), false);
  const std::vector<Expr> zeros(dynamics.states.size());
  for (const Jump& jump : jumps) resident_jumps.push_back(of_residents(jump.values, dynamics.symbols()));
  if (!dynamics.is_map) resident_rates = of_residents(changes.front(), zeros);
  if (followed != Followed::all && is_scale_free(changes)) hold_total();
  if (dynamics.is_map) return;

  auto [others, old_flows] = description.balance();
  std::vector<Expr> new_flows(old_flows.size());
  for (std::size_t i = 0; i < old_flows.size(); ++i) {
    if (!takes_invaders(dynamics.flows[i], roles)) std::swap(old_flows[i], new_flows[i]);
  }
  new_cases = roles.of_invaders(dynamics.with_flows(zeros, new_flows));
  transitions = roles.of_invaders(dynamics.with_flows(others, old_flows));
}

// A flow whose rate reads the state that it feeds is an infection or a birth, as in b*V*(1 - H).
std::vector<std::size_t> Equations::reservoirs() const {
  const std::size_t states = roles.is_invader.size();
  std::vector<bool> is_shed(states);
  std::vector<bool> is_fed_otherwise(states);
  std::vector<bool> causes_cases(states);
  for (const Flow& flow : description.dynamics.flows) {
    std::vector<std::size_t> read;
    for (const Expr& node : nodes_of({flow.rate})) {
      if (node.is(Op::state) && roles.is_invader[node->index]) read.push_back(node->index);
    }
    const bool has_source = std::ranges::any_of(flow.changes, [](const Flow::Change& one) { return one.amount < 0; });
    bool feeds_invader = false;
    for (const auto& [state, amount] : flow.changes) {
      if (amount <= 0 || !roles.is_invader[state] || read.empty()) continue;
      feeds_invader = true;
      is_shed[state] = true;
      if (has_source || std::ranges::count(read, state) > 0) is_fed_otherwise[state] = true;
    }
    if (!feeds_invader || takes_invaders(flow, roles)) continue;
    for (const std::size_t state : read) causes_cases[state] = true;
  }
  std::vector<std::size_t> found;
  for (std::size_t s = 0; s < states; ++s) {
    if (is_shed[s] && !is_fed_otherwise[s] && causes_cases[s]) found.push_back(s);
  }
  return found;
}

/// Whether multiplying all states by one number multiplies their changes by it too, as with b S I/N and not b S I.
bool Equations::is_scale_free(const std::vector<std::vector<Expr>>& changes) const {
  for (const State& state : description.dynamics.states) {
    if (state.is_signed && is_followed[state.symbol->index]) return false;
  }
  if (std::ranges::count(is_followed, true) == 0) return false;
  Homogeneity homogeneity(description.dynamics.symbols());
  const auto are_proportional = [&](const std::vector<Expr>& all) {
    return std::ranges::all_of(all, [&](const Expr& e) { return homogeneity.has_degree(e, 1); });
  };
  const std::vector<Expr> zeros(is_followed.size());
  return std::ranges::all_of(changes, [&](const std::vector<Expr>& by_state) {
    return are_proportional(roles.of_invaders(by_state)) && are_proportional(of_residents(by_state, zeros));
  });
}

Expr Equations::total_of(const std::vector<Expr>& by_state) const {
  std::vector<Expr> terms;
  for (std::size_t s = 0; s < by_state.size(); ++s) {
    if (is_followed[s]) terms.push_back(by_state[s]);
  }
  return over_rows(Op::patch_sum, sum_of(std::move(terms)));
}

/// At some arbitrary states, times and points of the sweep.
bool Equations::agree(const Expr& a, const Expr& b) const {
  constexpr std::size_t trials = 5;
  constexpr double rounding = 1e-13;
  PatchValues values({a, b}, roles.patches);
  const Vector x = Vector::NullaryExpr(static_cast<Eigen::Index>(is_followed.size() * roles.patches),
                                       [](Eigen::Index i) { return 1.1 + std::sin(static_cast<double>(i)); });
  for (std::size_t trial = 0; trial < trials; ++trial) {
    ParameterValues parameters;
    for (std::size_t axis = 0; axis < description.axes.size(); ++axis)
      parameters.push_back(description.input(axis, trial * (description.runs() - 1) / (trials - 1)));
    const double time = std::lerp(description.start, description.end, std::sin(static_cast<double>(trial) / 3));
    const Vector both = values.at({parameters, time, x});
    if (std::abs(both[0] - both[both.size() - 1]) > rounding * std::abs(both[0])) return false;
  }
  return true;
}

// The proportions of x' = f(x) follow x' = f(x) - x sum(f)/sum(x), which has a constant total.
void Equations::hold_total() {
  constexpr double least_total = 1e-200;  // It only keeps an empty landscape from being divided by 0.
  const std::vector<Expr> states = description.dynamics.symbols();
  const Expr total = total_of(states);
  if (!resident_rates.empty() && !agree(total, total + total_of(resident_rates))) {
    holds_total = true;
    dilution = total_of(resident_rates) / (total + least_total);
    for (std::size_t s = 0; s < states.size(); ++s) {
      if (is_followed[s]) resident_rates[s] = resident_rates[s] - dilution * states[s];
    }
  }
  for (std::vector<Expr>& values : resident_jumps) {
    const Expr after = total_of(values);
    if (agree(total, after)) continue;
    holds_total = true;
    for (std::size_t s = 0; s < states.size(); ++s) {
      if (is_followed[s]) values[s] = values[s] * (total / (after + least_total));
    }
  }
}

std::vector<Expr> Equations::of_residents(const std::vector<Expr>& by_state, const std::vector<Expr>& otherwise) const {
  std::vector<Expr> values = roles.without_invaders(by_state);
  for (std::size_t s = 0; s < values.size(); ++s) {
    if (!is_followed[s]) values[s] = otherwise[s];
  }
  return values;
}

}  // namespace archipel::invader
