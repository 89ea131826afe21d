#include "solver/ode/boundary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "expression/calculus.hpp"

namespace archipel {
namespace {

/// What each flow adds to one state. `rate` gives that of a flow by its number, and is asked only for those that count.
template <class Rate>
std::vector<Expr> terms_of(const Dynamics& dynamics, std::size_t state, const Rate& rate) {
  std::vector<Expr> terms;
  for (std::size_t i = 0; i < dynamics.flows.size(); ++i) {
    for (const Flow::Change& change : dynamics.flows[i].changes) {
      if (change.state == state) terms.push_back(change.amount * rate(i));
    }
  }
  return terms;
}

bool reads(const Expr& e, const Expr& state) {
  return contains(e, [&](const Expr& part) { return part == state; });
}

/// Whether a loss that is 0 without the state may yet not slow down on the way there, as x/(x + y) and x/y need not. A
/// bounded ratio of other states, such as the prevalence in another age class, does no harm.
bool may_not_slow_down(const Expr& loss, const Expr& state) {
  const std::vector<Expr> poles = poles_of(loss, 1);
  if (poles.empty()) return false;
  return std::ranges::any_of(poles, [&](const Expr& divisor) { return reads(divisor, state); }) ||
         !poles_of(loss, 0).empty();
}

/// The value if this patch has some of the state, or has none, as far as a guard can tell.
Expr supposing(const Expr& e, const Expr& state, bool has_some) {
  return Rewriter([](const Expr& node, Rewriter& /*self*/) {
           return is_across_rows(node->op) ? std::optional(node) : std::nullopt;
         })
      .replace(state > 0.0, has_some ? 1.0 : 0.0)
      .replace(state <= 0.0, has_some ? 0.0 : 1.0)(e);
}

}  // namespace

Expr unguarded(const Description& description, const Flow& flow, Expr rate) {
  if (!rate.holds(OpTraits::condition)) return rate;
  for (const auto& [state, amount] : flow.changes) {
    const Expr& x = description.dynamics.states[state].symbol;
    const auto needs_guard = [&](const Expr& e) {
      const bool is_partial = e.is(Op::divide) || e.is(Op::power) || e.is(Op::log) || e.is(Op::log10);
      return is_partial && reads(e[e.is(Op::divide) ? 1 : 0], x);
    };
    if (amount < 0 && description.is_bounded(state) && !contains(rate, needs_guard) && supposing(rate, x, false) == 0.0)
      rate = supposing(rate, x, true);
  }
  return rate;
}

// Migration takes nothing from an empty patch, so it needs no proof.
bool may_fall_through(const Description& description, Signs& signs, std::size_t state, const Expr& added,
                      bool as_written) {
  if (!description.is_bounded(state)) return false;
  const Dynamics& dynamics = description.dynamics;
  std::vector<Expr> terms = terms_of(dynamics, state, [&](std::size_t i) {
    const Flow& flow = dynamics.flows[i];
    return as_written ? flow.rate : unguarded(description, flow, flow.rate);
  });
  terms.push_back(dynamics.states[state].law + added);
  return !std::ranges::all_of(terms, [&](const Expr& term) {
    const Expr& x = dynamics.states[state].symbol;
    return signs.is_never_negative(where_empty(term, x)) &&
           (signs.is_never_negative(term) || !may_not_slow_down(term, x));
  });
}

/// A flow, at the least share that the states it drains can supply. The state `but` is not asked.
Expr Boundary::cut_flow(const Balance& balance, std::size_t flow, const std::vector<Expr>& shares,
                        std::size_t but) const {
  const Expr& rate = balance.flows[flow];
  Expr share = 1.0;
  for (const auto& [state, amount] : workspace_.description.dynamics.flows[flow].changes) {
    if (state != but && (amount < 0 || may_reverse_[flow]))
      share = lesser(choose(amount * rate < 0.0, shares[state], 1.0), share);
  }
  return share * rate;
}

/// What each flow adds to a state, as far as the other states can supply it.
std::vector<Expr> Boundary::supplied_terms(const Balance& balance, const std::vector<Expr>& shares,
                                           std::size_t state) const {
  return terms_of(workspace_.description.dynamics, state,
                  [&](std::size_t flow) { return cut_flow(balance, flow, shares, state); });
}

/// The share of its outflows that each state can supply. Each round carries a shortage one state further downstream.
std::vector<Expr> Boundary::supplied_shares(const Balance& balance) const {
  // Each round adds a copy of the flows to the code. A shortage that needs more rounds is caught by `check_supply_`.
  constexpr std::size_t most_rounds = 12;
  std::vector<Expr> shares(balance.others.size(), 1.0);
  for (std::size_t round = 0; round < std::min(guards_.size(), most_rounds); ++round) {
    const std::vector<Expr> before = shares;
    for (const Guard& guard : guards_) {
      Expr gains = greater(balance.others[guard.state], 0.0);
      Expr losses;
      for (const Expr& term : supplied_terms(balance, shares, guard.state)) {
        gains = gains + greater(term, 0.0);
        losses = losses + greater(-term, 0.0);
      }
      shares[guard.state] = choose(guard.held && gains < losses, gains / losses, 1.0);
    }
    if (shares == before) break;
  }
  return shares;
}

Boundary::Boundary(Workspace& workspace, Signs& signs, const Plugins& plugins, const Balance& balance)
    : workspace_(workspace), plugins_(plugins) {
  const Dynamics& dynamics = workspace.description.dynamics;
  for (std::size_t s = 0; s < dynamics.states.size(); ++s) {
    if (!may_fall_through(workspace.description, signs, s, plugins.result(s))) continue;
    const std::string& name = dynamics.states[s].symbol->name;
    guards_.push_back({s,
                       workspace.program.field(workspace.description.patches()),
                       workspace.program.flag(),
                       workspace.program.field(),
                       {fmt::format("{} reached zero while still falling, and was held there", name),
                        "If it may be negative, list it under 'signed' in the model."}});
  }
  for (const Expr& flow : balance.flows) may_reverse_.push_back(!guards_.empty() && !signs.is_never_negative(flow));
  const std::vector<Expr> shares = supplied_shares(balance);
  std::vector<Expr> flows;
  for (std::size_t i = 0; i < balance.flows.size(); ++i) flows.push_back(cut_flow(balance, i, shares, shares.size()));
  rates_ = dynamics.with_flows(balance.others, flows);
  if (!guards_.empty()) add_watch(signs, balance, shares, flows);
}

void Boundary::add_watch(Signs& signs, const Balance& balance, const std::vector<Expr>& shares,
                         const std::vector<Expr>& flows) {
  // A rate within this share of the size of its terms may be rounding alone, and must not hold or release a state.
  constexpr double rate_rounding = 64 * epsilon;
  // The warning is given only for a rate that is this many times its rounding, and so is surely negative.
  constexpr double clear_fall = 1e3;
  // A held state may lose this share of its flows, which is far above rounding. More would create individuals.
  constexpr double supply_tolerance = 1e-9;

  Workspace& workspace = workspace_;
  const Dynamics& dynamics = workspace.description.dynamics;
  const Moment now = workspace.bounded(workspace.now());
  Block find_empty = workspace.probing(now);
  Block find_held;
  std::vector<Expr> tendencies;
  std::vector<Expr> net_flows;
  for (const Guard& guard : guards_) {
    tendencies.push_back(balance.others[guard.state] + sum_of(supplied_terms(balance, shares, guard.state)));
    net_flows.push_back(sum_of(terms_of(dynamics, guard.state, [&](std::size_t i) { return flows[i]; })));
  }
  const std::vector<Expr> sizes = magnitudes(tendencies);
  const std::vector<Expr> flow_sizes = magnitudes(net_flows);
  Expr is_oversupplied;
  for (std::size_t i = 0; i < guards_.size(); ++i) {
    const Guard& guard = guards_[i];
    const std::size_t s = guard.state;
    const Expr& tendency = tendencies[i];
    const Expr noise = rate_rounding * sizes[i];
    const Expr below =
        -dynamics.states[s].symbol - (workspace.description.solver.atol + noise * workspace.dense_output().length);
    margins_.push_back(choose(guard.held, tendency - noise, below));

    is_oversupplied = is_oversupplied || (guard.held && greater(balance.others[s], 0.0) + net_flows[i] <
                                                            -supply_tolerance * flow_sizes[i]);
    rates_[s] = choose(guard.held, 0.0, rates_[s]);
    find_empty.set(workspace.states.each[s], now.states[s]);
    find_empty.set(guard.held, now.states[s] <= 0.0);
    find_held.set(guard.held, guard.held && workspace.lowered(tendency) < 0.0);
    if (!may_fall_through(workspace.description, signs, s, plugins_.result(s), true)) continue;
    const Expr falls = guard.held && workspace.lowered(tendency < -clear_fall * noise);
    find_held.mark(guard.falls, falls);
    find_held.set(guard.falls_at, over_rows(Op::patch_min, choose(falls, workspace.patch_time, infinity)));
  }
  find_empty_ = workspace.program.add(std::move(find_empty));
  find_held_ = workspace.program.add(std::move(find_held));
  Block check_supply;
  check_supply.mark(is_oversupplied_ = workspace.program.flag(),
                    guards_.size() > 1 ? workspace.lowered(is_oversupplied) : 0.0);
  check_supply_ = workspace.program.add(std::move(check_supply));
}

bool Boundary::is_trusted(std::size_t state) const {
  return workspace_.description.is_bounded(state) && std::ranges::count(guards_, state, &Guard::state) == 0;
}

void Boundary::update_held(Runs& runs, Mask lanes) const {
  if (guards_.empty()) return;
  runs.run(find_empty_, lanes);
  plugins_.evaluate(runs, lanes);
  runs.run(find_held_, lanes);
  for (const Guard& guard : guards_) {
    for_each_lane(runs.where(guard.falls, lanes),
                  [&](std::size_t lane) { runs.warn_at(lane, guard.diagnostic, runs.lanes.at(guard.falls_at, lane)); });
  }
  static const Diagnostic circle{
      "states that are at zero feed each other, so their outflows cannot be limited to their inflows",
      "Make the rate of each such flow go to zero with its source. For example, write q*x/(x + 1e-6) in place of q."};
  runs.run(check_supply_, lanes);
  runs.fail(runs.where(is_oversupplied_, lanes), circle);
}

}  // namespace archipel
