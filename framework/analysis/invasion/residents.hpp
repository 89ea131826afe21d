// Where the residents go from the initial values when there are no invaders. It is found by running them, so it is the
// solution that they reach, and not merely one that is near.
#pragma once

#include "analysis/invasion/stretches.hpp"

namespace archipel::invader {

/// How one point of a sweep repeats in time.
struct Timing {
  double period = 0;  ///< 0 for an autonomous ODE.
  double origin = 0;
};

/// An equilibrium, or a periodic solution.
struct Orbit {
  Vector start;  ///< State s in patch i is entry s patches + i.
  double period = 0;
  std::vector<Stage> stages{};      ///< Of the whole period.
  std::size_t cycle = 1;            ///< How many periods of the scenario it takes. 0 for a limit cycle.
  bool has_moved = false;           ///< Whether it differs from the initial values.
  std::size_t emptied_patches = 0;  ///< In which all the residents that matter have died out.
  /// If the total is held: a remnant of each entry that has vanished beside the others, and 0 for the rest.
  Vector outgrown{};
};

/// It belongs to one thread.
class Residents {
 public:
  Residents(const Equations& equations, const ProgressReporter& progress);

  /// Throws Unanswered if they do not settle.
  Orbit settle(const ParameterValues& parameters, const Timing& timing);
  /// Throws Unanswered if they blow up.
  Vector after(const Stage& stage, const Vector& x, const ParameterValues& parameters);
  /// Whether their rates are 0 here at all times.
  bool is_at_rest(const Vector& x, const ParameterValues& parameters);
  /// The largest difference, relative to the entries unless they are tiny beside the others of their state.
  [[nodiscard]] double distance(const Vector& a, const Vector& b) const;

  Stretches stretches;

 private:
  Vector initial(const ParameterValues& parameters);
  void compare_with_start(Orbit& orbit, const Vector& start) const;
  Orbit come_to_rest(Vector x, const ParameterValues& parameters);
  std::optional<double> return_time(const Vector& x, const ParameterValues& parameters, double longest);
  Orbit repeat(Vector x, const ParameterValues& parameters, const Timing& timing);
  [[nodiscard]] Vector without_remnants(const Vector& x, const Vector& earlier) const;
  void widen_scale(const Vector& x);
  void spend(double effort);

  const Equations& equations_;
  const ProgressReporter& progress_;
  PatchValues rates_;
  PatchValues rate_magnitudes_;
  std::vector<PatchValues> jumps_;
  Vector scale_;  ///< By entry: the largest value that its state has had in any patch.
  double effort_left_ = 0;
};

}  // namespace archipel::invader
