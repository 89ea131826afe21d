#pragma once

#include <span>

#include "solver/core/runs.hpp"
#include "solver/output/layout.hpp"

namespace archipel {

/// Gives a batch its runs and takes their results. A run is identified by the lane that it is in.
class BatchDriver {
 public:
  virtual ~BatchDriver() = default;

  /// The arrays that the runs fill.
  [[nodiscard]] virtual const std::vector<Array>& arrays() const = 0;
  /// Puts the next run into the lane, if there is one.
  virtual bool take_run(std::size_t lane) = 0;
  /// What `Batch::checkpoint` gave for that run, if it is to go on from there.
  virtual std::string checkpoint(std::size_t /*lane*/) { return {}; }
  virtual double input(std::size_t lane, std::size_t which) = 0;
  /// May replace the initial states, which come state by state and then patch by patch.
  virtual void adjust_start(std::size_t /*lane*/, Rows /*states*/) {}

  /// Where the rows of one slot of an array go. Slots are asked for in order.
  virtual double* place(std::size_t lane, std::size_t array, std::size_t species, std::size_t slot) = 0;
  /// Every slot of the run has been filled. The states are the last that it reached.
  virtual void finish(std::size_t lane, const Outcome& outcome, Rows states) = 0;

  /// Called now and then, with how far the runs in progress have come, in whole runs. It may throw to stop the work.
  virtual void report(double /*progress*/) {}
};

}  // namespace archipel
