// What the two implicit methods have in common.
#pragma once

#include "solver/core/stepper.hpp"

namespace archipel {

class ImplicitStepper : public Stepper {
 public:
  /// As `advance`, in these lanes alone.
  virtual Step step(Runs& runs, Mask lanes) = 0;
  Step advance(Runs& runs) final { return step(runs, runs.going()); }
  [[nodiscard]] virtual std::unique_ptr<ImplicitStepper> implicit_copy() const = 0;
  [[nodiscard]] std::unique_ptr<Stepper> copy() const final { return implicit_copy(); }

  // In terms of fields, as of the last step.
  Expr step_length;   ///< About that of the next step.
  Expr fastest_rate;  ///< An estimate of the spectral radius of the Jacobian.
};

/// Rodas5P, with its linear algebra as code on the lanes.
std::unique_ptr<ImplicitStepper> make_rosenbrock_stepper(const Problem& problem, const Expr& first_step = 0.0);
/// CVODE's backward differentiation formulas, one lane at a time.
std::unique_ptr<ImplicitStepper> make_bdf_stepper(const Problem& problem);

/// Fails a run that would take for ever, as one does that slides along a jump in its equations.
class ProgressCheck {
 public:
  explicit ProgressCheck(Workspace& workspace);
  /// Counts a step.
  void count(Runs& runs, Mask lanes) const;

 private:
  Kernel count_;
  Flag is_too_slow_;
};

}  // namespace archipel
