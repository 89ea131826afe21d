#pragma once

#include <vector>

#include "solver/core/stepper.hpp"

namespace archipel {

/// What the steps of noise and of tau-leaping share. Such a step is never tried twice: to reject one for what was drawn
/// would bias the draws that are kept.
class StochasticStep {
 public:
  StochasticStep(Workspace& workspace, StepEnd end);

  [[nodiscard]] const Expr& finish() const { return end_.time; }
  [[nodiscard]] Expr length() const { return end_.time - workspace_.time; }
  /// A new draw in each step.
  Draw draw(Chance::Reach reach = Chance::Reach::each_patch) {
    return workspace_.draw(Workspace::Drawer::steps, count_, reach);
  }

  /// Completes the kernel, which moves the run to these states if they are finite.
  void commit(Block block, const std::vector<Expr>& states);
  /// A kernel that passes over steps in which nothing can happen, up to shortly before the next instant. They are
  /// counted as if they had been taken, so later draws stay as they are.
  [[nodiscard]] Kernel add_skip(const Clocks& clocks);
  void take(Runs& runs) const { runs.run(step_, runs.going()); }
  /// Ends the runs that could not take their step.
  Stepper::Step conclude(Runs& runs) const;

 private:
  Workspace& workspace_;
  StepEnd end_;
  Expr count_;
  Kernel step_;
  Flag arrived_;
  Flag stuck_;
};

}  // namespace archipel
