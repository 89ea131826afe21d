// All that can change the states at an instant, ready to run.
#pragma once

#include <deque>
#include <optional>

#include "solver/core/switches.hpp"
#include "solver/events/change.hpp"
#include "solver/events/triggers.hpp"
#include "solver/stochastic/dispersal.hpp"

namespace archipel {

/// A condition that fires an event in each patch where it turns true.
class Condition {
 public:
  Condition(Workspace& workspace, const Clocks& clocks, Switches& switches, Triggers& triggers, const Event& event,
            Block& rearming);

  /// Gives the lanes in which it fires in some patch, and leaves those patches in `firing`.
  Mask test(Runs& runs, Mask lanes) const;
  [[nodiscard]] const Expr& firing() const { return firing_; }

 private:
  void detect_accumulation(Workspace& workspace, Block& block, const Expr& fires) const;

  Expr firing_;
  Kernel test_;
  Flag is_ready_;  ///< Rearming follows each change, and notes whether the test can find anything.
  Flag fires_;
  Flag is_endless_;
  Diagnostic endless_;
};

struct Action {
  std::optional<Clock> clock;
  std::optional<Condition> condition;
  std::optional<Change> change;
  std::vector<Dispersal> dispersals;  ///< They follow the change.
  std::optional<Diagnostic> warning;
  bool sets_parameters = false;
  bool stops = false;

  /// The lanes in which it happens now.
  Mask due(Runs& runs, Mask lanes) const {
    return clock ? runs.where(clock->fires, lanes) : condition->test(runs, lanes);
  }
};

struct Actions {
  Actions(Workspace& workspace, Clocks& clocks, Switches& switches, Signs& signs, Triggers& triggers);

  std::optional<Action> map_step;
  std::deque<Action> pulses;
  std::deque<Action> events;
  std::optional<Change> start_check;  ///< Of the requirements that hold throughout. It changes nothing.
  std::optional<Change> step_check;   ///< Of those among them that the run can break as it goes.
  Kernel rearm;                       ///< Notes the conditions that are false now.
  Kernel renew;                       ///< Advances the draw counter, so that the next draws are new.
};

}  // namespace archipel
