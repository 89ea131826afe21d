#include "solver/stiff/implicit.hpp"

#include <utility>

#include "text/limits.hpp"

namespace archipel {

ProgressCheck::ProgressCheck(Workspace& workspace) : is_too_slow_(workspace.program.flag()) {
  // Progress is averaged over this many steps, so that the short steps of a transient do not fail the run.
  constexpr double interval = 100'000;
  const Expr steps = workspace.field_from(0.0);
  const Expr since = workspace.field_from(workspace.description.start);
  const Expr is_due = steps >= interval;
  Block block;
  block.set(steps, choose(is_due, 0.0, steps + 1.0));
  block.set(since, choose(is_due, workspace.time, since));
  block.mark(is_too_slow_, is_due && (workspace.time - since) * (limits::firings / interval) <
                                         workspace.description.end - workspace.time);
  count_ = workspace.program.add(std::move(block));
}

void ProgressCheck::count(Runs& runs, Mask lanes) const {
  static const Diagnostic too_slow{"the time steps of the stiff solver are too short to reach the end of the run",
                                   "If the solution slides along a discontinuity in the equations, make the "
                                   "discontinuity smooth, for example with tanh."};
  runs.run(count_, lanes);
  runs.fail(runs.where(is_too_slow_, lanes), too_slow);
}

std::unique_ptr<Stepper> make_stiff_stepper(const Problem& problem) {
  return problem.workspace.method.runs_on_lanes ? make_rosenbrock_stepper(problem) : make_bdf_stepper(problem);
}

}  // namespace archipel
