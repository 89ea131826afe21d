// Keeps measures and conditions up to date after each event of `exact`, in the patches that the event has changed.
//
// It does to those patches what the batch does to all of them after a step. So a step can hold many events, and need
// end only where a condition fires. What it keeps on the host follows from the states, and is in no checkpoint.
#pragma once

#include <optional>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/stochastic/patch_evaluator.hpp"
#include "solver/stochastic/reduction_tree.hpp"

namespace archipel {

class Watcher {
 public:
  /// Whether all that is watched can be followed in this way, and more cheaply than by a pass over the patches.
  static bool suits(const Workspace& workspace);

  explicit Watcher(Workspace& workspace);

  /// Reads every patch again, in lanes where anything may have changed.
  void restart(Runs& runs, Mask lanes);
  /// An event has changed the states of this patch.
  void touch(std::size_t lane, std::size_t patch) {
    sights_[lane].view.touch(patch);
    touched_ |= only(lane);
  }
  /// Takes in the events since the last call, at most one in a lane. Gives the lanes in which a condition fires.
  Mask observe(Runs& runs);

 private:
  /// What one lane knows.
  struct Sight {
    PatchEvaluator::View view;
    std::vector<ReductionTree> trees;  ///< For each total.
    std::vector<double> values;        ///< In each patch, those of `by_patch_`.
    std::vector<std::size_t> changed;  ///< The patches whose values are not yet taken in.
  };
  /// A reduction over patches that a single value reads.
  struct Total {
    Expr reduction;
    Expr term;  ///< A field with its argument in the present patch.
    Expr value;
  };

  void settle(Runs& runs, Mask lanes);
  void read_patch(const Lanes& lanes, std::size_t lane);
  [[nodiscard]] bool take_in(const Lanes& lanes, std::size_t lane, const Watched& watched, std::size_t row,
                             double value) const;

  Expr time_;
  std::size_t patches_;
  // The value of each of these is a single field, which one of the two kernels sets.
  std::vector<Watched> by_patch_;
  std::vector<Watched> single_;
  std::vector<Total> totals_;
  std::optional<PatchEvaluator> evaluator_;
  Kernel in_patch_;
  Kernel from_totals_;

  std::vector<Sight> sights_;
  Mask touched_ = 0;
};

}  // namespace archipel
