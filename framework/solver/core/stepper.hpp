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
    Mask taken;         ///< The others will try again with a shorter step.
    Mask arrived;       ///< At the time that was due.
    Mask screened = 0;  ///< The step has already looked for rare states.
  };

  virtual ~Stepper() = default;
  [[nodiscard]] virtual std::unique_ptr<Stepper> copy() const = 0;

  /// Tries one step in each run that is going. It sets the time and the states, and also the dense output if the
  /// workspace keeps one.
  virtual Step advance(Runs& runs) = 0;
  /// The states or the equations of these runs may have jumped.
  virtual void restart(Runs& /*runs*/, Mask /*lanes*/) {}
  /// Makes the lanes ready to take back a run that has been stiff.
  virtual void prepare_for_stiff_run(Runs& /*runs*/) {}
  /// The runs whose next step may depend on more than their lanes hold.
  [[nodiscard]] virtual Mask with_memory(const Runs& /*runs*/) const { return 0; }
  /// Whether such a run's lane holds all of it just now, given a `restart`.
  [[nodiscard]] virtual bool can_pause(std::size_t /*lane*/) const { return true; }
};

/// What a stepper is built from.
struct Problem {
  Workspace& workspace;
  const Clocks& clocks;
  Rates& rates;
  const Troughs& troughs;
  Expr shortest_delay;
  bool may_surprise;  ///< The rates may have a bump in time or a window in the states.

  /// Where nothing seems to happen, steps grow until they could pass over such a feature. So the rates are evaluated
  /// at least some 400 times in a run. A method says into how many parts its stages cut a step.
  [[nodiscard]] Expr longest_step(double parts) const {
    constexpr double least_evaluations = 400;
    return may_surprise ? lesser(shortest_delay, parts * workspace.span() / least_evaluations) : shortest_delay;
  }
};

/// A map's states hold still between its steps.
std::unique_ptr<Stepper> make_holding_stepper(Workspace& workspace, const Clocks& clocks);
/// Euler's method or the classical Runge-Kutta method. If `fused`, a step is one kernel.
std::unique_ptr<Stepper> make_fixed_stepper(const Problem& problem, bool fused);
/// The adaptive pair of order 8, and an implicit method for as long as a run is stiff.
std::unique_ptr<Stepper> make_switching_stepper(const Problem& problem, bool fused);
/// An implicit method throughout.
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
std::unique_ptr<Stepper> make_exact_stepper(Workspace& workspace, const Clocks& clocks, std::vector<Channel> channels);

}  // namespace archipel
