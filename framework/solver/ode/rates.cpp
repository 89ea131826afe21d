#include "solver/ode/rates.hpp"

#include <algorithm>

#include "expression/calculus.hpp"
#include "expression/tune.hpp"
#include "solver/rare/forms.hpp"

namespace archipel {
namespace {

std::vector<const Migration*> continuous_code(const Description& description) {
  std::vector<const Migration*> found;
  for (const Migration& migration : description.migration) {
    if (migration.custom && !migration.pulses) found.push_back(&migration);
  }
  return found;
}

Balance with_unguarded_flows(const Description& description, Balance balance) {
  for (std::size_t i = 0; i < balance.flows.size(); ++i)
    balance.flows[i] = unguarded(description, description.dynamics.flows[i], balance.flows[i]);
  return balance;
}

Balance balance_of(const Workspace& workspace, Switches& switches, const Plugins& plugins) {
  // Migration at a rate such as 1/N would empty a patch infinitely fast. So individuals stay for at least this share of
  // the run, which is too short to show in the results but keeps the rate finite.
  constexpr double least_stay = 1e-10;
  const double shortest_stay = workspace.method.is_textbook() ? 0 : least_stay * workspace.span();
  Balance balance = with_unguarded_flows(workspace.description, workspace.description.balance(shortest_stay));
  const auto prepared = [&](const Expr& rate) {
    const bool keeps_digits = workspace.method.controls_error();
    return guarded(workspace,
                   switches.frozen(keeps_digits ? without_early_underflow(workspace.description, rate) : rate));
  };
  for (std::size_t s = 0; s < balance.others.size(); ++s)
    balance.others[s] = prepared(balance.others[s]) + plugins.result(s);
  for (Expr& flow : balance.flows) flow = prepared(flow);
  return balance;
}

}  // namespace

Expr guarded(const Workspace& workspace, const Expr& e) {
  Rewriter bounded([&](const Expr& node, Rewriter& /*self*/) -> std::optional<Expr> {
    if (!node.is(Op::state) && !node.is(Op::delay)) return std::nullopt;
    const Expr& x = node.is(Op::state) ? node : node[0];
    return x.is(Op::state) && workspace.description.is_bounded(x->index) ? greater(0.0, node) : node;
  });
  return Rewriter([&](const Expr& node, Rewriter& /*self*/) -> std::optional<Expr> {
    if (!node.holds(OpTraits::needs_positive)) return node;
    return traits_of(node->op).has(OpTraits::needs_positive) ? std::optional(bounded(node)) : std::nullopt;
  })(e);
}

bool has_custom_rates(const Description& description) {
  return !description.dynamics.custom.empty() || !continuous_code(description).empty();
}

Rates::Rates(Workspace& workspace, Switches& switches, Signs& signs)
    : workspace_(workspace),
      plugins_(workspace, workspace.description.dynamics.custom, continuous_code(workspace.description),
               [&](const Expr& e) { return switches.frozen(e); }),
      boundary_(workspace, signs, plugins_, balance_of(workspace, switches, plugins_)),
      formulas_(with_fused_products(with_gathered_factors(boundary_.rates()))),
      may_jump_(!plugins_.empty()),
      slopes_(workspace.state_field()) {
  const Dynamics& dynamics = workspace.description.dynamics;
  const Balance written = with_unguarded_flows(workspace.description, workspace.description.balance());
  const std::vector<Expr> totals = dynamics.with_flows(written.others, written.flows);
  const std::vector<Expr> sizes = magnitudes(totals);
  roundings_ = magnitudes(formulas_);
  for (std::size_t s = 0; s < totals.size(); ++s) {
    const bool vanishes = where_empty(sizes[s], dynamics.states[s].symbol) == 0.0 && plugins_.result(s) == 0.0;
    if (vanishes) roundings_[s] = 0.0;
  }
  laws_.reserve(totals.size());
  for (const Expr& total : totals) laws_.push_back(guarded(workspace, switches.frozen(total)));
  for (const Expr& node : nodes_of(totals)) {
    is_steep_in_time_ = is_steep_in_time_ || ((node.is(Op::sqrt) || node.is(Op::power)) && node[0].varies(with_time));
    if (!node.varies(with_state | with_past)) continue;
    may_jump_ = may_jump_ || traits_of(node->op).has(OpTraits::jumps);
    is_abrupt_ = is_abrupt_ || node.is(Op::sqrt) || node.is(Op::power);
    may_be_steep_ = may_be_steep_ || (is_root(node) && node[0].varies(with_state | with_past));
  }
  for (std::size_t s = 0; s < totals.size(); ++s) {
    may_be_steep_ = may_be_steep_ || !poles_of(totals[s], 1).empty();
    is_steep_in_.push_back(may_be_steep_ && is_steep_near_zero(totals[s], dynamics.states[s].symbol));
  }
  is_abrupt_ = is_abrupt_ || may_jump_ || is_steep_in_time_;
}

// The length is multiplied into a product's constant factor, which is done once and not in each patch and stage.
std::vector<Expr> Rates::changes(const Moment& moment, const Expr& length) const {
  const std::function<std::optional<Expr>(const Expr&)> joined = [&](const Expr& e) -> std::optional<Expr> {
    if (!e.varies(with_time | with_state | with_past)) return e * length;
    const std::optional<Expr> first = e.is(Op::multiply) ? joined(e[0]) : std::nullopt;
    return first ? std::optional(*first * e[1]) : std::nullopt;
  };
  std::vector<Expr> scaled;
  scaled.reserve(formulas_.size());
  for (const Expr& rate : formulas_) scaled.push_back(joined(rate).value_or(rate * length));
  return workspace_.lowered(scaled, moment);
}

Kernel Rates::compile(Use use) const {
  Block block;
  block.set(slopes_.each, changes(workspace_.probe(), workspace_.probe_length));
  block.make_temporary();
  return workspace_.program.add(std::move(block), use);
}

}  // namespace archipel
