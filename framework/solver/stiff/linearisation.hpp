// The rates to first order at the start of a Rosenbrock step, and the linear system that each of its stages solves.
#pragma once

#include "solver/core/stepper.hpp"

namespace archipel {

class Linearisation {
 public:
  /// The matrix is I/gamma - h J, where h is the probe's length. `beginning` is the block that begins a step.
  Linearisation(const Problem& problem, double gamma, Block& beginning);

  /// After `beginning`.
  void factorise(Runs& runs, Mask lanes) const { runs.run(factorise_, lanes); }
  /// Sets `solution`. The right-hand side is the slopes of the rates plus `addend`.
  void solve(Runs& runs, Mask lanes) const { runs.run(solve_, lanes); }

  StateField addend;
  StateField solution;
  std::vector<Expr> time_slopes;  ///< The partial derivatives by the time, in terms of fields.
  std::vector<Expr> damping;      ///< How fast each state returns when it alone is moved, likewise.
  Expr fastest_rate;              ///< A field.

 private:
  Kernel factorise_;
  Kernel solve_;
};

}  // namespace archipel
