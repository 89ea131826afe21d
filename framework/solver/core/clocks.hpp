// Everything that happens at a time known in advance. A step never goes past the time that is due next.
#pragma once

#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

struct Clock {
  Expr next;
  Flag fires;
};

struct StepEnd {
  Expr time;
  Expr is_due;  ///< Whether it is an instant.
};

class Clocks {
 public:
  explicit Clocks(Workspace& workspace) : workspace_(workspace) {}

  Clock add(const Schedule& schedule);
  Clock add(const std::vector<Expr>& times);
  /// A clock whose owner sets the next time. If it is `quiet`, the solution does not notice it.
  Clock add_manual(const Expr& first, bool quiet = false);
  /// Call when all clocks are there.
  void finish() { tick_ = workspace_.program.add(std::move(ticking_)); }

  [[nodiscard]] Expr due() const;
  /// The time `latest`, or the one that is due if that is no later.
  [[nodiscard]] StepEnd next_by(const Expr& latest) const;
  /// Fixed steps end on the grid start + k step, and at instants between.
  [[nodiscard]] StepEnd next_on_grid() const;
  /// The next time that is not quiet.
  [[nodiscard]] double next_change(const Runs& runs, std::size_t lane) const;

  /// Sets each clock's flag where it fires now, and moves it on.
  void tick(Runs& runs, Mask lanes) const {
    runs.run(tick_, lanes);
    for (const auto& [fires, move_on] : lists_) runs.run(move_on, runs.where(fires, lanes));
  }

 private:
  [[nodiscard]] Expr latest_now() const { return workspace_.time + workspace_.slack(workspace_.time); }

  Workspace& workspace_;
  std::vector<std::pair<Expr, bool>> next_times_;  ///< With whether each is quiet.
  std::vector<std::pair<Flag, Kernel>> lists_;
  Block ticking_;
  Kernel tick_;
};

}  // namespace archipel
