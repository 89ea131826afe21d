// The run loop. Each lane holds one run, with its own time, and takes the next as soon as that one ends.
//
// Between instants the stepper moves the runs on. Within an instant the order is: a map's step, the migration operators
// as listed, the events as listed, then recording. Conditions are tested again until none fires.
//
// Draws are fresh after each step of a map, and in each round of an instant in which something else happens.
#pragma once

#include <deque>
#include <memory>

#include "solver/engine.hpp"

namespace archipel {

class Batch {
 public:
  explicit Batch(const Engine& engine);

  /// Works until the driver has no more runs.
  void work(BatchDriver& driver);
  /// The run in a lane as it stands, for `BatchDriver::checkpoint` to give back. It may be called from
  /// `BatchDriver::report`. The result is empty if the lane holds no run. A run that cannot be paused here is given as
  /// it stood a little earlier, if at all.
  [[nodiscard]] std::string checkpoint(std::size_t lane) const;
  /// How many steps have been tried, in all runs so far.
  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  bool fill_lanes();
  void begin(Mask lanes);
  /// Gives false if the run must begin from its start.
  bool resume(std::size_t lane, std::string checkpoint);
  /// Saves a run that cannot be paused at every step, at a step where it can.
  void keep_checkpoint(std::size_t lane);
  void step();
  /// In the lanes `jumped` the solution has a jump or a kink here, even if nothing else happens.
  void instant(Mask lanes, Mask jumped, Mask starting);
  void observe_states(Mask lanes);
  Mask migrate(Mask lanes);
  Mask fire_events(Mask lanes, Mask& stopping);
  void act(const Action& action, Mask lanes);
  void retire();
  void warn_of_later_patches(std::size_t lane);

  [[nodiscard]] double progress() const;

  const Engine& engine_;
  const Workspace& workspace_;
  History history_;
  Runs runs_;
  std::unique_ptr<Stepper> stepper_;
  BatchDriver* driver_ = nullptr;
  Mask occupied_ = 0;
  Mask has_new_draws_ = 0;  ///< Where the draw counter has already advanced in this round.
  bool has_more_ = false;
  std::size_t steps_ = 0;
  std::size_t turns_ = 0;  ///< Since the last report. A round of records within a step counts as one.
  /// The last checkpoint of a run that cannot be paused at every step.
  struct Pause {
    std::string checkpoint;
    std::size_t steps_since = 0;
  };
  std::vector<Pause> pauses_;
  std::deque<Diagnostic> recalled_;  ///< From checkpoints.
};

}  // namespace archipel
