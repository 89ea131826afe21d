// Functions over time, worked out from the solution as the run goes.
#pragma once

#include <optional>
#include <vector>

#include "solver/core/switches.hpp"
#include "solver/output/along_steps.hpp"

namespace archipel {

class Measures {
 public:
  Measures(Workspace& workspace, Clocks& clocks, Switches& switches);

  /// Takes in the states as they are at this instant.
  void look(Runs& runs, Mask lanes) const { runs.run(look_, lanes); }
  /// Takes in the step that has just been taken.
  void follow(Runs& runs, Mask lanes) const {
    if (along_steps_) along_steps_->follow(runs, lanes);
  }
  /// Counts one of a map's times towards its means.
  void tally(Runs& runs, Mask lanes) const { runs.run(tally_, lanes); }

  /// Works out the results, for runs that have ended.
  void conclude(Runs& runs, Mask lanes) const { runs.lanes.run(conclude_, lanes); }
  /// The field for one species of a measure.
  [[nodiscard]] const Expr& result(std::size_t measure, std::size_t species) const {
    return results_[measure][species];
  }

 private:
  Expr add(const Expr& reduction);
  Expr add_mean(const Expr& e, const Expr& from);
  void sum_between_looks(const Expr& e, const Expr& from, const Expr& total, const Expr& weight);
  void watch(Watched watched, const Expr& from);
  Expr add_greatest(const Expr& e, const Expr& from);
  Expr add_first_time(const Expr& condition);

  /// Whether the last step began at this time or later.
  Expr step_counts(const Expr& from);
  [[nodiscard]] Expr has_reached(const Expr& time, const Expr& from) const;

  Workspace& workspace_;
  Clocks& clocks_;
  Switches& switches_;
  std::vector<AlongSteps::Request> requests_;
  std::optional<AlongSteps> along_steps_;
  std::vector<std::vector<Expr>> results_;
  Block looking_;
  Block tallying_;
  Kernel look_;
  Kernel tally_;
  Kernel conclude_;
};

}  // namespace archipel
