#pragma once

#include <memory>

#include "solver/ode/rates.hpp"
#include "solver/rare/troughs.hpp"
#include "solver/stochastic/channels.hpp"

namespace archipel {

/// A way to move runs on in time between instants. Each batch has its own copy.
class Stepper {
 public:
  struct Step {
    Mask taken;    ///< The others will try again with a shorter step.
    Mask arrived;  ///< At the time that was due.
  };

  virtual ~Stepper() = default;
  [[nodiscard]] virtual std::unique_ptr<Stepper> copy() const = 0;

  /// Tries one step in each run that is going. It sets the time and the states, and also the dense output if the
  /// workspace keeps one.
  virtual Step advance(Runs& runs) = 0;
  /// The states or the equations of these runs may have jumped.
  virtual void restart(Mask /*lanes*/) {}
  /// Whether the lanes now hold all that the next step depends on, given a `restart`.
  [[nodiscard]] virtual bool can_pause() const { return true; }
};

/// What a stepper is built from.
struct Problem {
  Workspace& workspace;
  const Clocks& clocks;
  Rates& rates;
  const Troughs& troughs;
  Expr longest_step;
};

/// A map's states hold still between its steps.
std::unique_ptr<Stepper> make_holding_stepper(Workspace& workspace, const Clocks& clocks);
/// Euler's method, the classical Runge-Kutta method, or the adaptive pair of order 8. If `fused`, a step is one kernel.
std::unique_ptr<Stepper> make_explicit_stepper(const Problem& problem, bool fused);
/// CVODE's backward differentiation formulas, on one lane.
std::unique_ptr<Stepper> make_stiff_stepper(const Problem& problem);

/// The equations dx = drift dt + size dW, in the scenario's symbols.
struct Diffusion {
  Diffusion(const Workspace& workspace, Switches& switches);

  std::vector<Expr> drift;
  std::vector<Expr> sizes;
  std::vector<Expr> synchrony;
};

std::unique_ptr<Stepper> make_noise_stepper(Workspace& workspace, const Clocks& clocks, const Diffusion& diffusion,
                                            const Expr& shortest_delay);
std::unique_ptr<Stepper> make_leaping_stepper(Workspace& workspace, const Clocks& clocks,
                                              std::vector<Channel> channels);
/// If `is_watched`, a step is a single event.
std::unique_ptr<Stepper> make_exact_stepper(Workspace& workspace, const Clocks& clocks, std::vector<Channel> channels,
                                            bool is_watched);

}  // namespace archipel
