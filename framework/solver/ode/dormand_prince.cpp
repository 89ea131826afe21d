#include "solver/ode/dormand_prince.hpp"

#include <utility>

#include "solver/ode/error_norm.hpp"

namespace archipel {
namespace {

/// No two stages are much more than a quarter of a step apart.
constexpr double parts_of_explicit_step = 4;

}  // namespace

DormandPrince::DormandPrince(const Problem& problem, bool fused)
    : control(problem, parts_of_explicit_step),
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
  step.finish(std::move(block), taken, monitor.can_slide() ? shortest > 0.0 : 0.0);
}

}  // namespace archipel
