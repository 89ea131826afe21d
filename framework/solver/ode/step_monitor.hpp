// Diagnoses a run that takes very many steps, or cannot take one: sliding along a discontinuity, or blow-up.
#pragma once

#include "solver/core/stepper.hpp"

namespace archipel {

/// Ends a run whose steps have shrunk to nothing, as a blow-up or a failure.
void give_up(const Problem& problem, Kernel rates_kernel, Runs& runs, std::size_t lane);

const Diagnostic& undefined_rates();

/// A run is judged by its own count of steps, so the verdict does not depend on the other lanes.
class StepMonitor {
 public:
  /// The tried steps between two checks. A check may evaluate the rates some 16 times, which is little beside them.
  static constexpr double interval = 1000;

  explicit StepMonitor(const Problem& problem);

  /// Lets a run slide along a jump, or fails one that would never end.
  void check(Kernel rates_kernel, Runs& runs, std::size_t lane) const;
  /// Counts from now on.
  void start_afresh(const Runs& runs, std::size_t lane) const;

  [[nodiscard]] bool can_slide() const { return shortest_step != 0.0; }

  Expr tries;
  /// A step this short is taken whatever its error. It is 0 until the run slides along a jump in its equations.
  Expr shortest_step;

 private:
  Problem problem_;
  Expr last_time_;
  Expr slow_checks_;  ///< How many checks in a row have found the run too slow.
};

}  // namespace archipel
