// Adaptive explicit steps on lanes. Each lane has its own time and its own length of step.
#pragma once

#include "solver/ode/explicit.hpp"
#include "solver/ode/step_control.hpp"
#include "solver/ode/step_monitor.hpp"

namespace archipel {

class DormandPrince {
 public:
  DormandPrince(const Problem& problem, bool fused);

  Stepper::Step take(Runs& runs, Mask lanes) const;

  StepControl control;
  StepMonitor monitor;
  ExplicitStep step;
  Expr patience;  ///< A field: so many more steps are tried before the run may be suspected of being stiff.
  Flag is_stuck;
  Flag may_be_stiff;
  Flag needs_check;  ///< By the monitor.

 private:
  void check_dense_output(const Problem& problem, Block& block, const Stages& stages);

  Flag is_inaccurate_;
  Kernel undo_;
};

/// The least patience. A fast transient takes some steps to pass, and until then accuracy is what keeps them short.
constexpr double least_patience = 12;

}  // namespace archipel
