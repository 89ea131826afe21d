#include "solver/ode/dormand_prince.hpp"

#include <utility>

#include "solver/ode/error_norm.hpp"

namespace archipel {
namespace {

/// No two stages are much more than a quarter of a step apart.
constexpr double parts_of_explicit_step = 4;

}  // namespace

DormandPrince::DormandPrince(const Problem& problem, bool fused)
    : control(problem, parts_of_explicit_step, problem.workspace.leeway.first_step),
      monitor(problem),
      step(problem, fused, control.finish),
      patience(problem.workspace.field_from(least_patience)),
      is_stuck(problem.workspace.program.flag()),
      may_be_stiff(problem.workspace.program.flag()),
      needs_check(problem.workspace.program.flag()) {
  // A step that leaps counts as having this error, with which the next one is about a third as long.
  constexpr double error_of_leap = 1e6;
  const StepFeatures features = step.features();
  const auto [estimate, looks_stiff] = error_norm(problem, step.stages(), features.crosses);
  const Expr error = choose(features.hides && estimate < error_of_leap, error_of_leap, estimate);

  const Expr& shortest = monitor.shortest_step;
  const Expr forced = shortest == 0.0 ? 0.0 : control.proposal <= shortest;
  const Expr taken = control.moves && (error <= 1.0 || (forced && error < infinity));
  Block block;
  control.commit(block, taken, step.is_taken, step.has_arrived);
  // The error goes as the eighth power of the step, and this is its square.
  const Expr next =
      control.update(block, choose(error < infinity, apply(Op::rough_root, {error}), 0.0), taken, shortest);

  // A step of a few roundings of the time cannot be shortened any further.
  constexpr double least_relative_step = 3 * epsilon;
  const Expr is_too_short = next < greater(least_relative_step * absolute(problem.workspace.patch_time), least_step);
  block.mark(is_stuck, control.in_earliest(is_too_short || (forced && !taken)));
  block.set(monitor.tries, monitor.tries + 1.0);
  block.mark(needs_check, monitor.tries >= StepMonitor::interval);
  block.set(patience, patience - 1.0);
  block.mark(may_be_stiff, patience < choose(in_any_patch(looks_stiff), 0.0, -StepMonitor::interval));
  step.finish(std::move(block), taken, shortest > 0.0,
              [&](Block& dense, const Stages& stages) { check_dense_output(problem, dense, stages); });
}

// Where stability begins to limit the steps, the dense output can be a hundred times as far out as their ends. Such a
// step is undone, and from then on the run's steps are kept short enough for their dense output too.
void DormandPrince::check_dense_output(const Problem& problem, Block& block, const Stages& stages) {
  // A step of a few instants is taken for want of a shorter one.
  constexpr double least_instants = 1000;
  Workspace& workspace = problem.workspace;
  const DenseOutput& dense_output = workspace.dense_output();
  const Expr counts = dense_output.reach > 0.0 && !(monitor.shortest_step > 0.0) &&
                      dense_output.length > least_instants * workspace.slack(workspace.patch_time);
  const Expr error = dense_error_norm(problem, stages);
  const Expr fails = counts && error > 1.0;
  const Expr is_undone = workspace.step_field();
  const Expr has_failed = workspace.step_field();
  const Expr longest = dense_output.length * StepControl::factor(apply(Op::rough_root, {error * error}));
  block.set(is_undone, fails);
  block.set(has_failed, has_failed || fails);
  block.set(control.proposal,
            choose(fails || (counts && has_failed), lesser(longest, control.proposal), control.proposal));
  block.mark(is_inaccurate_ = workspace.program.flag(), fails);

  Block undoing;
  for (std::size_t s = 0; s < workspace.states.each.size(); ++s)
    undoing.set(workspace.states.each[s], choose(is_undone, dense_output.origin.each[s], workspace.states.each[s]));
  workspace.set_time(undoing, choose(is_undone, dense_output.start, workspace.patch_time));
  undoing.set(dense_output.reach, choose(is_undone, 0.0, dense_output.reach));
  // Other patches with their own times have still taken their steps.
  if (!workspace.has_patch_times()) {
    undoing.mark(step.is_taken, !is_undone);
    undoing.mark(step.has_arrived, !is_undone);
  }
  undo_ = workspace.program.add(std::move(undoing), workspace.once_a_run);
}

Stepper::Step DormandPrince::take(Runs& runs, Mask lanes) const {
  const Mask screened = step.take(runs, lanes).screened;
  if (undo_) runs.run(undo_, runs.where(is_inaccurate_, step.with_dense_output(runs, lanes)));
  return {runs.where(step.is_taken, lanes), runs.where(step.has_arrived, lanes), screened};
}

}  // namespace archipel
