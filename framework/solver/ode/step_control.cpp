#include "solver/ode/step_control.hpp"

namespace archipel {

StepControl::StepControl(const Problem& problem, double parts, const Expr& first_step)
    : longest(problem.longest_step(parts)),
      moves(!problem.clocks.has_arrived()),
      workspace_(problem.workspace),
      clocks_(problem.clocks) {
  // The share of the run that is tried first. It is only a guess, which step control corrects in a few tries.
  constexpr double initial_step = 1e-3;
  // A distance that is a whole number of steps, but for rounding, must not take one step more.
  constexpr double count_rounding = 1 + 1e-12;
  constexpr double few_steps = 8;
  proposal = workspace_.program.field(workspace_.patch_time->rows);
  workspace_.opening.set(proposal, first_step == 0.0 ? initial_step * workspace_.span() : first_step);
  const Expr distance = clocks_.due() - workspace_.patch_time;
  const Expr wanted = lesser(longest, proposal);
  lands = distance <= count_rounding * wanted;
  is_near = distance <= few_steps * wanted;
  planned = choose(lands, distance, choose(distance <= 2 * count_rounding * wanted, 0.5 * distance, wanted));
  finish = choose(lands, clocks_.due(), workspace_.patch_time + planned);
}

Expr StepControl::factor(const Expr& ratio, const Expr& is_one_of_few) {
  // The next step aims below the allowed error, since a rejected step is wasted. Near an instant, the steps that are
  // cut short leave a margin of their own, so less is needed there.

  constexpr double safety_for_many = 0.8;
  constexpr double safety_for_few = 0.9;
  const Expr safety_factor = choose(is_one_of_few, safety_for_few, safety_for_many);
  // The error goes as a power of the step only near the present one, so one estimate may change it by no more than
  // this.
  constexpr double least_factor = 0.2;
  constexpr double most_factor = 6;
  return lesser(greater(safety_factor * ratio, least_factor), most_factor);
}

Expr StepControl::update(Block& block, const Expr& ratio, const Expr& taken, const Expr& shortest) const {
  const Expr change = factor(ratio, is_near);
  // A step that was short only to land says little against a longer one. If it could have been this many times as long,
  // the earlier proposal is kept.
  constexpr double ample_factor = 3;
  Expr next = greater(change * planned, choose(change > ample_factor, lesser(proposal, workspace_.span()), shortest));

  // A pulse stirs the solution up much as the last one did, so the step after it is the one that suited then. That is
  // at least this share of the run, so that one very hard start does not make all later ones slow.
  constexpr double least_first_step = 1e-9;
  const Expr is_first = workspace_.step_field(1.0);
  const Expr first_step = workspace_.step_field(infinity);
  const Expr after_instant = choose(is_first && moves, greater(next, least_first_step * workspace_.span()), first_step);
  block.set(proposal,
            choose(taken && lands, greater(lesser(after_instant, next), shortest), choose(moves, next, proposal)));
  block.set(first_step, after_instant);
  block.set(is_first, choose(taken, lands, is_first));
  return next;
}

void StepControl::commit(Block& block, const Expr& taken, Flag is_taken, Flag has_arrived) const {
  workspace_.set_time(block, choose(taken, finish, workspace_.patch_time));
  if (const std::optional<DenseOutput>& dense_output = workspace_.kept_dense_output())
    block.set(dense_output->reach, workspace_.has_patch_times() ? taken : 1.0);
  block.mark(is_taken, taken);
  // The last patch may have come within an instant of the others without landing there.
  block.mark(has_arrived, in_any_patch(taken && lands) || !in_any_patch(moves));
}

Expr StepControl::in_earliest(const Expr& condition) const {
  return workspace_.has_patch_times() ? condition && moves && workspace_.patch_time <= workspace_.time : condition;
}

}  // namespace archipel
