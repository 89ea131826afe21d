// The length of an adaptive step. The last two before an instant are made equal, so that none is wastefully short.
#pragma once

#include "solver/core/stepper.hpp"

namespace archipel {

/// Near t = 0, what limits a step from below is underflow.
constexpr double least_step = 1e-280;

class StepControl {
 public:
  /// The stages of the method cut a step into so many `parts`. The first step, in terms of fields, is guessed if it is
  /// 0.
  StepControl(const Problem& problem, double parts, const Expr& first_step = 0.0);

  /// By how much to change a step for which the tolerance would just allow this ratio.
  static Expr factor(const Expr& ratio, const Expr& is_one_of_few = 0.0);
  /// Proposes the next step, and gives that proposal. `ratio` is the length that would just have met the tolerance,
  /// over the length that was tried. It is 0 if the error is not finite.
  Expr update(Block& block, const Expr& ratio, const Expr& taken, const Expr& shortest = 0.0) const;
  /// Moves the time on where the step is taken, and marks those runs, and those that have arrived at an instant.
  void commit(Block& block, const Expr& taken, Flag is_taken, Flag has_arrived) const;
  /// The condition, in the patches that have come least far. Others may be stuck too, but later.
  [[nodiscard]] Expr in_earliest(const Expr& condition) const;

  Expr longest;
  Expr proposal;  ///< A field.
  Expr moves;     ///< False in a patch that waits for the others.
  Expr is_near;   ///< Whether only a few steps are left to the next instant.
  Expr planned;   ///< The length of this one, before it is rounded to what the time can advance by.
  Expr lands;
  Expr finish;

 private:
  Workspace& workspace_;
  const Clocks& clocks_;
};

}  // namespace archipel
