// The right-hand side of a model in continuous time: local dynamics, continuous migration and the zero boundary.
#pragma once

#include <vector>

#include "solver/core/switches.hpp"
#include "solver/ode/boundary.hpp"

namespace archipel {

/// The expression with no negative state under a root, a power or a logarithm. A trial stage may dip below zero.
Expr guarded(const Workspace& workspace, const Expr& e);

/// Whether a user's C++ adds to the rates, as dynamics or as continuous migration.
bool has_custom_rates(const Description& description);

class Rates {
 public:
  Rates(Workspace& workspace, Switches& switches, Signs& signs);

  [[nodiscard]] const Plugins& plugins() const { return plugins_; }
  [[nodiscard]] const Boundary& boundary() const { return boundary_; }

  /// In terms of the scenario's symbols.
  [[nodiscard]] const std::vector<Expr>& formulas() const { return formulas_; }
  /// The rates at a moment, times a length of time.
  [[nodiscard]] std::vector<Expr> changes(const Moment& moment, const Expr& length) const;
  /// A bound on each rate's rounding error, over epsilon. It is 0 for a rate that vanishes with its own state, term by
  /// term.
  [[nodiscard]] const std::vector<Expr>& roundings() const { return roundings_; }
  /// Whether a rate may jump as the states change.
  [[nodiscard]] bool may_jump() const { return may_jump_; }
  /// That, or have an infinite slope.
  [[nodiscard]] bool is_abrupt() const { return is_abrupt_; }

  /// Whether a slope may grow without bound as states near zero.
  [[nodiscard]] bool may_be_steep() const { return may_be_steep_; }

  /// Whether that may be so of this state's rate as the state itself nears zero.
  [[nodiscard]] bool is_steep_in(std::size_t state) const { return is_steep_in_[state]; }
  /// Whether a rate may have an infinite slope in time, as a root of a forcing does.
  [[nodiscard]] bool is_steep_in_time() const { return is_steep_in_time_; }
  /// As the scenario gives them, but for the switches.
  [[nodiscard]] const std::vector<Expr>& laws() const { return laws_; }

  /// A kernel for `evaluate`. The stepper says how much it needs it.
  [[nodiscard]] Kernel compile(Use use) const;
  /// Works out `slopes`: the changes at the probe.
  void evaluate(Runs& runs, Kernel compiled, Mask lanes) const {
    plugins_.evaluate(runs, lanes);
    runs.run(compiled, lanes);
  }
  [[nodiscard]] const StateField& slopes() const { return slopes_; }

 private:
  Workspace& workspace_;
  Plugins plugins_;
  Boundary boundary_;
  std::vector<Expr> formulas_;
  std::vector<Expr> roundings_;
  bool may_jump_ = false;
  bool is_abrupt_ = false;
  bool may_be_steep_ = false;
  bool is_steep_in_time_ = false;
  std::vector<bool> is_steep_in_;
  std::vector<Expr> laws_;
  StateField slopes_;
};

}  // namespace archipel
