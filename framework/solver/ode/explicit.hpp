// One explicit step on lanes, apart from the choice of its length and whether it is taken.
#pragma once

#include <functional>

#include "solver/core/features.hpp"
#include "solver/core/stepper.hpp"
#include "solver/ode/stages.hpp"

namespace archipel {

class ExplicitStep {
 public:
  /// The step ends at `finish`. If `fused`, it is one kernel.
  ExplicitStep(const Problem& problem, bool fused, const Expr& finish);

  [[nodiscard]] const Stages& stages() const { return stages_; }
  [[nodiscard]] Kernel rates_kernel() const { return evaluate_; }
  StepFeatures features();
  /// `block` moves the time on and marks the two flags. The states follow where the step is `taken`. `is_sliding` holds
  /// in a run that slides along a jump in its equations.
  /// `check` may add to the block that sets the dense output.
  void finish(Block block, const Expr& taken, const Expr& is_sliding = 0.0,
              const std::function<void(Block&, const Stages&)>& check = {});

  Stepper::Step take(Runs& runs, Mask lanes) const;

  /// Those of the lanes whose last step has a dense output.
  [[nodiscard]] Mask with_dense_output(const Runs& runs, Mask lanes) const {
    return runs.where(needs_dense_output_, lanes);
  }

  Flag is_taken;
  Flag has_arrived;

 private:
  void add_bounding(const Expr& is_sliding);
  void run_stages(Runs& runs, const std::vector<Kernel>& kernels, Mask lanes) const;

  Workspace& workspace_;
  const Rates& rates_;
  const Troughs& troughs_;
  bool fused_;
  Expr finish_;
  Kernel evaluate_;
  Stages stages_;
  Kernel place_end_;
  Kernel look_for_features_;
  Kernel step_;
  Kernel bound_;
  Kernel unclamp_;
  std::vector<Kernel> dense_stages_;
  Kernel dense_output_;
  Flag needs_dense_output_;
  bool screens_ = false;
};

}  // namespace archipel
