// Copies values from the lanes to the driver.
//
// Values are read from the dense output, so that recording does not move the steps. Where a run cannot have one, or
// would pay too much for it, steps land on the recorded times.
#pragma once

#include <optional>
#include <vector>

#include "solver/core/batch_driver.hpp"
#include "solver/output/layout.hpp"
#include "solver/output/measures.hpp"

namespace archipel {

class Recorder {
 public:
  Recorder(Workspace& workspace, Clocks& clocks, const Measures& measures, bool lands);

  /// Takes the values from which the first increases count.
  void begin(Runs& runs, Mask lanes) const { runs.run(note_start_, lanes); }
  /// Records if a recorded time is this instant.
  void at_instant(Runs& runs, Mask lanes, BatchDriver& driver) const;
  /// Records the times that the last step went past, and gives the most in any lane.
  std::size_t along_step(Runs& runs, Mask lanes, BatchDriver& driver) const;
  /// `side` is `before_pulse` or `after_pulse`.
  void at_pulse(Runs& runs, Mask lanes, Array::Kind side, BatchDriver& driver) const;
  /// Writes the measures and the ending, and NaN in the slots that the run did not reach.
  void conclude(const Runs& runs, std::size_t lane, const Outcome& outcome, BatchDriver& driver) const;

 private:
  using Fields = std::vector<std::vector<Expr>>;  ///< By variable and species.

  /// What an `increase` is of, and fields for its value at the previous recorded time and at the latest look.
  struct Increase {
    Expr node;
    Expr previous;
    Expr latest;
  };

  void add_increases(Workspace& workspace);
  /// Fields that hold the variables at a moment, and the kernel that fills them.
  std::pair<Fields, Kernel> variables_at(Workspace& workspace, const Moment& moment) const;
  void record_next(const Runs& runs, std::size_t lane, const Fields& fields, BatchDriver& driver) const;
  void write(const Runs& runs, std::size_t lane, Array::Kind kind, const Fields& fields, std::size_t slot,
             BatchDriver& driver) const;
  void copy(const Rows& from, const Array& array, double* to) const;

  const Workspace& workspace_;
  const Measures& measures_;

  Expr next_time_;
  Expr times_done_;  ///< It is -1 until the last time that is dropped has been passed, if that matters.
  Expr pulses_done_;
  std::optional<Flag> is_due_;
  std::vector<Increase> increases_;
  Kernel note_start_;
  Kernel note_recorded_;
  Fields now_;
  Fields between_;
  Fields pulse_time_{{workspace_.time}};
  Kernel find_now_;
  Kernel find_between_;
  Kernel test_passed_;
  Flag is_passed_;
};

}  // namespace archipel
