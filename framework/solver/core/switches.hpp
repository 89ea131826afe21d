// Jumps and kinks in time: comparisons, floor, ceil, mod, abs, min, max and forcing series whose arguments depend on
// the time but not on the states.
//
// Each has a selector, a value that holds still between its switches. The selector is kept in a field, so the equations
// are smooth within a step, and a clock makes steps land where it changes. That time has a closed form if the argument
// is linear in t. Otherwise it is found by interval arithmetic, which cannot step over a short pulse.
#pragma once

#include <optional>
#include <vector>

#include "solver/core/clocks.hpp"

namespace archipel {

/// The expression for use at an instant: a time that misses a switch only by rounding counts as being on it.
Expr forgiving(const Expr& e);

class Switches {
 public:
  Switches(Workspace& workspace, Clocks& clocks);

  /// The expression with its selectors read from fields. They hold from now until the next switch.
  Expr frozen(const Expr& e) { return freezer_(e); }
  /// Whether a condition holds at this instant, or from just after it.
  Expr holds_now(const Expr& condition);
  /// Whether a value must be followed between the ends of a step. A map holds still there, and a random path is known
  /// only at the ends; but the time goes on while `exact` waits for an event.
  bool moves_within_steps(const Expr& e);
  void finish();

  [[nodiscard]] Mask fired(const Runs& runs, Mask lanes) const { return clock_ ? runs.where(clock_->fires, lanes) : 0; }
  /// Sets the selectors and the clock.
  void update(Runs& runs, Mask lanes) const;

 private:
  struct Selector {
    Expr formula;  ///< A comparison, a floor, a lookup or an element, with the selectors inside it frozen.
    Expr field;
  };

  Expr freeze(const Expr& e);
  [[nodiscard]] Expr with_switch_allowed(const Expr& root) const;
  Expr field_for(const Expr& formula);
  [[nodiscard]] Expr just_after() const;
  [[nodiscard]] std::optional<Expr> next_switch(const Selector& selector) const;
  void add_search(const std::vector<Selector>& nonlinear);

  Workspace& workspace_;
  Clocks& clocks_;
  Rewriter freezer_;
  std::vector<Selector> selectors_;
  std::unordered_map<Expr, Expr> fields_;
  std::optional<Clock> clock_;
  Expr clear_;  ///< The search has found no switch up to here,
  Expr ahead_;  ///< and looks this far beyond.
  Kernel select_;
  Kernel predict_;
  Kernel search_;
  Flag searching_;
};

}  // namespace archipel
