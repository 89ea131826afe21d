#include "solver/events/change.hpp"

#include <fmt/format.h>

#include "solver/core/switches.hpp"
#include "solver/core/thresholds.hpp"

namespace archipel {

/// The value, or 0 if that is as low as the state goes.
Expr Change::checked(Block& block, Signs& signs, const Plan& plan, const Assignment& assignment, const Moment& moment) {
  const auto& [target, written] = assignment;
  const bool is_state = target.is(Op::state);
  const Expr value = is_state && plugins_ ? written + plugins_->result(target->index) : written;
  Expr result = workspace_.lowered(forgiving(value), moment);
  if (!plan.is_checked || !is_state || !workspace_.description.is_bounded(target->index) ||
      signs.is_never_negative(value))
    return result;
  const Check& check = warnings_.emplace_back(
      Check{workspace_.program.flag(),
            {fmt::format("{} would have taken {} below zero, so it was set to zero", plan.label, target->name),
             "If it may be negative, list it under 'signed' in the model."}});
  block.mark(check.flag,
             plan.where && result < workspace_.lowered(-negative_rounding_share * magnitude(forgiving(value)), moment));
  return greater(0.0, result);
}

Change::Change(Workspace& workspace, Signs& signs, const Plan& plan)
    : workspace_(workspace), lag_(plan.lag), overflows_(workspace.program.flag()) {
  const Moment moment{(plan.is_by_patch_time ? workspace.patch_time : workspace.time) - plan.lag,
                      workspace.states.each};
  if (plan.custom_dynamics != nullptr || plan.custom_migration != nullptr) {
    static const std::vector<CustomDynamics> none;
    plugins_.emplace(
        workspace, plan.custom_dynamics != nullptr ? *plan.custom_dynamics : none,
        plan.custom_migration != nullptr ? std::vector{plan.custom_migration} : std::vector<const Migration*>(),
        forgiving);
    probe_ = workspace.program.add(workspace.probing(moment));
  }
  Block block;
  for (const Requirement* requirement : plan.requirements) {
    block.mark(failures_.emplace_back(Check{workspace.program.flag(), {requirement->cause, requirement->hint}}).flag,
               workspace.lowered(forgiving(requirement->broken), moment));
  }
  std::vector<Expr> values;
  std::vector<Expr> undefined;
  std::vector<Expr> infinite;
  for (const Assignment& assignment : plan.assignments) {
    const Expr& value = values.emplace_back(checked(block, signs, plan, assignment, moment));
    undefined.push_back(workspace.lowered(forgiving(lacks_a_draw(assignment.value, true)), moment));
    if (!plan.is_checked) continue;
    undefined.push_back(is_nan(value));
    if (assignment.target.is(Op::state))
      infinite.push_back(absolute(value) >= infinity ||
                         (is_nan(value) && absolute(workspace.lowered(assignment.target)) > blow_up_size));
  }
  const Expr overflows = any_of(infinite);
  const Expr refused = in_any_patch(plan.where && (any_of(undefined) || overflows));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Expr field = workspace.lowered(plan.assignments[i].target);
    block.set(field, choose(plan.where && !refused, values[i], field));
  }
  block.mark(overflows_, plan.where && overflows);
  if (refused != 0.0) {
    Diagnostic diagnostic{plan.label + " gave a value that is not a number",
                          "Look for 0/0, or a root or logarithm of a negative number."};
    if (workspace.description.draws()) diagnostic.hint += fmt::format(" {}", draws_in_range);
    block.mark(failures_.emplace_back(Check{workspace.program.flag(), diagnostic}).flag, refused);
  }
  apply_ = workspace.program.add(std::move(block));
}

void Change::apply(Runs& runs, Mask lanes) const {
  if (plugins_) {
    runs.run(probe_, lanes);
    plugins_->evaluate(runs, lanes);
  }
  runs.run(apply_, lanes);
  Mask refused = runs.where(overflows_, lanes);
  for (const Check& check : failures_) refused |= runs.where(check.flag, lanes);
  if (refused != 0) {
    for_each_lane(refused, [&](std::size_t lane) { runs.lanes.at(workspace_.time, lane) -= lag_; });
    runs.end(runs.where(overflows_, lanes), Status::blow_up);
    for (const Check& check : failures_) runs.fail(runs.where(check.flag, lanes), check.diagnostic);
  }
  for (const Check& check : warnings_) {
    if (const Mask warned = runs.where(check.flag, lanes); warned != 0) runs.warn(warned, check.diagnostic);
  }
}

}  // namespace archipel
