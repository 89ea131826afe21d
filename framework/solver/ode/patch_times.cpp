#include "solver/ode/patch_times.hpp"

#include <algorithm>

#include "expression/rewrite.hpp"
#include "solver/ode/boundary.hpp"
#include "solver/ode/rates.hpp"
#include "solver/stiff/choice.hpp"

namespace archipel {
namespace {

/// Whether the value needs the patches to be at one time.
bool joins_patches(const std::vector<Expr>& all) {
  return std::ranges::any_of(nodes_of(all),
                             [](const Expr& e) { return is_across_rows(e->op) && e.varies(during_run); });
}

bool is_local(const Event& event) {
  if (!event.when) return true;
  std::vector<Expr> read{*event.when, event.where};
  for (const auto& [target, value] : event.set) {
    if (!target.by_patch()) return false;
    read.push_back(value);
  }
  return !event.stop && event.warning.empty() && !joins_patches(read);
}

bool has_local_measures(const Description& description) {
  std::vector<Expr> measures;
  for (const Output& measure : description.measures) {
    for (const Expr& value : measure.values) measures.push_back(patch_by_patch(value));
  }
  return std::ranges::all_of(nodes_of(measures), [](const Expr& e) {
    return !is_across_time(e->op) || e.is(Op::final) || (e[0].by_patch() && !joins_patches({e[0]}));
  });
}

bool has_local_switch(const std::vector<Expr>& rates) {
  return std::ranges::any_of(nodes_of(rates), [](const Expr& e) {
    const bool switches =
        traits_of(e->op).has(OpTraits::jumps | OpTraits::flat) || e.is(Op::min) || e.is(Op::max) || e.is(Op::abs);
    return switches && !e.is(Op::element) && e.by_patch() && e.varies(with_time) && !e.varies(with_state);
  });
}

Expr over_time_in_each(const Expr& reduction, const Expr& e) {
  const auto of = [&](const Expr& inner) { return over_time_in_each(reduction, inner); };
  const bool is_mean = reduction.is(Op::time_mean);
  if ((is_mean && (e.is(Op::patch_sum) || e.is(Op::at_patch))) || (reduction.is(Op::time_max) && e.is(Op::patch_max)) ||
      (reduction.is(Op::time_min) && e.is(Op::patch_min)))
    return with_args(e, {of(e[0])});
  if (is_mean && e.varies(with_others)) {
    if (e.is(Op::add) || e.is(Op::subtract)) return with_args(e, {of(e[0]), of(e[1])});
    if ((e.is(Op::multiply) || e.is(Op::divide)) && !e[1].varies(during_run)) return with_args(e, {of(e[0]), e[1]});
    if (e.is(Op::multiply) && !e[0].varies(during_run)) return e[0] * of(e[1]);
  }
  std::vector<Expr> args = reduction->args;
  args.front() = e;
  return with_args(reduction, std::move(args));
}

}  // namespace

Expr patch_by_patch(const Expr& measure) {
  return Rewriter([](const Expr& e, Rewriter& /*self*/) {
    return is_across_time(e->op) ? std::optional(over_time_in_each(e, e[0])) : std::nullopt;
  })(measure);
}

bool keeps_patch_times(const Description& description, Signs& signs) {
  // With fewer, sharing the steps costs little.
  constexpr std::size_t least_patches = 8;
  if (description.patches() < least_patches || !description.method().controls_error() || has_custom_rates(description))
    return false;
  if (std::ranges::any_of(description.expressions(), [](const Expr& e) {
        return contains(e, [](const Expr& node) { return node.is(Op::delay); });
      }))
    return false;

  const Balance balance = description.balance();
  std::vector<Expr> rates = balance.others;
  rates.insert(rates.end(), balance.flows.begin(), balance.flows.end());
  std::vector<Expr> checked;
  for (const Requirement& requirement : description.requirements) {
    if (!requirement.at_pulses_of) checked.push_back(requirement.broken);
  }
  if (joins_patches(rates) || joins_patches(checked) || !std::ranges::all_of(description.events, is_local) ||
      !has_local_measures(description))
    return false;

  bool has_local_instants = has_local_switch(rates) || std::ranges::any_of(description.events, [](const Event& event) {
                              return event.when && event.when->by_patch();
                            });
  for (std::size_t s = 0; s < description.dynamics.states.size() && !has_local_instants; ++s)
    has_local_instants = may_fall_through(description, signs, s);
  return has_local_instants && implicit_method_for(description).runs_on_lanes;
}

}  // namespace archipel
