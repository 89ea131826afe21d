#include "solver/rare/feedback.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <unordered_set>
#include <utility>

#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

/// For each state, the states that make it grow. One may be listed more than once.
using Sources = std::vector<std::vector<std::size_t>>;

void add_states_of(const std::vector<Expr>& terms, std::vector<std::size_t>& states) {
  for (const Expr& node : nodes_of(terms)) {
    if (node.is(Op::state)) states.push_back(node->index);
  }
}

/// The terms of a sum that may be positive.
std::vector<Expr> gains_in(const Expr& sum, Signs& signs) {
  std::vector<Expr> gains;
  std::array<std::unordered_set<Expr>, 2> seen;
  std::vector<std::pair<Expr, bool>> open{{sum, true}};  // With whether it is added.
  while (!open.empty()) {
    const auto [e, is_added] = open.back();
    open.pop_back();
    if (!seen.at(is_added ? 1 : 0).insert(e).second) continue;
    if (e.is(Op::add) || e.is(Op::subtract)) {
      open.emplace_back(e[0], is_added);
      open.emplace_back(e[1], is_added == e.is(Op::add));
    } else if (e.is(Op::weighted_sum)) {
      for (std::size_t i = 0; i < e->args.size(); ++i) open.emplace_back(e[i], is_added == (e->as<Weights>()[i] > 0));
    } else if (!signs.is_never_negative(is_added ? -e : e)) {
      gains.push_back(e);
    }
  }
  return gains;
}

/// The states that lie on a cycle or lead to one. The others are peeled off from the ends of their chains.
std::vector<bool> leading_to_cycles(const Sources& sources) {
  std::vector<std::size_t> targets(sources.size());
  for (const std::vector<std::size_t>& some : sources) {
    for (const std::size_t source : some) ++targets[source];
  }
  std::vector<std::size_t> ends;
  for (std::size_t s = 0; s < targets.size(); ++s) {
    if (targets[s] == 0) ends.push_back(s);
  }
  std::vector<bool> leads(sources.size(), true);
  while (!ends.empty()) {
    const std::size_t end = ends.back();
    ends.pop_back();
    leads[end] = false;
    for (const std::size_t source : sources[end]) {
      if (--targets[source] == 0) ends.push_back(source);
    }
  }
  return leads;
}

}  // namespace

std::vector<Expr> local_laws(const Dynamics& dynamics) {
  std::vector<Expr> laws;
  std::vector<Expr> rates;
  laws.reserve(dynamics.states.size());
  rates.reserve(dynamics.flows.size());
  for (const State& state : dynamics.states) laws.push_back(state.law);
  for (const Flow& flow : dynamics.flows) rates.push_back(dynamics.rate_of(flow));
  return dynamics.with_flows(laws, rates);
}

Feedback::Feedback(const Description& description, Signs& signs) : is_amplified(description.dynamics.states.size()) {
  const Dynamics& dynamics = description.dynamics;
  const std::size_t own = dynamics.states.size() - dynamics.helper_states;
  const std::vector<Expr> laws = local_laws(dynamics);
  Sources sources(laws.size());
  for (std::size_t s = 0; s < own; ++s) add_states_of(gains_in(laws[s], signs), sources[s]);
  for (const CustomDynamics& custom : dynamics.custom) {
    for (const std::size_t s : custom.states) sources[s].push_back(s);
  }
  for (const Migration& migration : description.migration) {
    for (const Movement& movement : migration.movements) add_states_of({movement.immigration}, sources[movement.state]);
  }
  for (const Event& event : description.events) {
    for (const auto& [target, value] : event.set) {
      if (!target.is(Op::state) || target->index >= own) continue;
      std::vector<std::size_t> read;
      add_states_of({value}, read);
      std::erase_if(read, [&, &written = value, &x = target](std::size_t s) {
        const bool is_modest = s == x->index && signs.is_never_negative(1.0 - derivative(written, x));
        if (!is_modest) is_amplified[s] = true;
        return is_modest;
      });
      std::ranges::copy(read, std::back_inserter(sources[target->index]));
    }
  }
  may_return = leading_to_cycles(sources);
}

}  // namespace archipel
