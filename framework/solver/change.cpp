#include "solver/change.hpp"

#include <fmt/core.h>

#include "solver/switches.hpp"

namespace archipel {

/// The value, or 0 if that is as low as the state goes.
Expr Change::checked(Block& block, Signs& signs, const Plan& plan, const Assignment& assignment, const Moment& moment) {
  const auto& [target, written] = assignment;
  const bool is_state = target.is(Op::state);
  const Expr value = is_state && plugins_ ? written + plugins_->result(target->index) : written;
  Expr result = frame_.lowered(forgiving(value), moment);
  if (!plan.is_checked || !is_state || !frame_.description.is_bounded(target->index) || signs.is_never_negative(value))
    return result;
  const Check& check = warnings_.emplace_back(
      Check{frame_.program.flag(),
            {fmt::format("{} would have taken {} below zero, and gave zero", plan.label, target->name),
             "If it may be negative, list it under 'signed' in the model."}});
  block.mark(check.flag, plan.where && result < frame_.lowered(-1e-12 * magnitude(forgiving(value)), moment));
  return greater(0.0, result);
}

Change::Change(Frame& frame, Signs& signs, const Plan& plan)
    : frame_(frame), lag_(plan.lag), overflows_(frame.program.flag()) {
  const Moment moment{frame.time - plan.lag, frame.states.each};
  if (plan.custom_dynamics != nullptr || plan.custom_migration != nullptr) {
    static const std::vector<CustomDynamics> none;
    plugins_.emplace(
        frame, plan.custom_dynamics != nullptr ? *plan.custom_dynamics : none,
        plan.custom_migration != nullptr ? std::vector{plan.custom_migration} : std::vector<const Migration*>(),
        forgiving);
    probe_ = frame.program.add(frame.probing(moment));
  }
  Block block;
  for (const Requirement* requirement : plan.requirements) {
    block.mark(failures_.emplace_back(Check{frame.program.flag(), {requirement->cause, requirement->mend}}).flag,
               frame.lowered(forgiving(requirement->broken), moment));
  }
  std::vector<Expr> values;
  Expr undefined;
  Expr overflows;
  for (const Assignment& assignment : plan.assignments) {
    const Expr& value = values.emplace_back(checked(block, signs, plan, assignment, moment));
    undefined = undefined || frame.lowered(forgiving(lacks_a_draw(assignment.value, true)), moment);
    if (!plan.is_checked) continue;
    undefined = undefined || is_nan(value);
    if (assignment.target.is(Op::state))
      overflows = overflows || absolute(value) >= infinity ||
                  (is_nan(value) && absolute(frame.lowered(assignment.target)) > 1e100);
  }
  const Expr refused = in_any_patch(plan.where && (undefined || overflows));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Expr field = frame.lowered(plan.assignments[i].target);
    block.set(field, choose(plan.where && !refused, values[i], field));
  }
  block.mark(overflows_, plan.where && overflows);
  if (refused != 0.0) {
    Remark remark{plan.label + " gave a value that is not a number",
                  "Look for 0/0, or a root or logarithm of a negative number."};
    if (frame.description.draws()) remark.mend += fmt::format(" {}", draws_in_range);
    block.mark(failures_.emplace_back(Check{frame.program.flag(), remark}).flag, refused);
  }
  apply_ = frame.program.add(std::move(block));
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
    for_each_lane(refused, [&](std::size_t lane) { runs.lanes.at(frame_.time, lane) -= lag_; });
    runs.end(runs.where(overflows_, lanes), Status::blow_up);
    for (const Check& check : failures_) runs.fail(runs.where(check.flag, lanes), check.remark);
  }
  for (const Check& check : warnings_) {
    if (const Mask warned = runs.where(check.flag, lanes); warned != 0) runs.warn(warned, check.remark);
  }
}

}  // namespace archipel
