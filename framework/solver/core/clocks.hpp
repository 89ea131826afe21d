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
  explicit Clocks(Workspace& workspace)
      : workspace_(workspace), is_waiting_(workspace.has_patch_times() ? workspace.step_field() : 0.0) {}

  Clock add(const Schedule& schedule);
  Clock add(const std::vector<Expr>& times);
  /// A clock whose owner sets the next time.
  Clock add_manual(const Expr& first);
  /// The same, but with a time for each patch if they keep their own. There can be one such clock.
  Clock add_for_patches(const Expr& first);
  /// Call when all clocks are there.
  void finish();

  [[nodiscard]] Expr due() const;
  /// This time, or the one that is due if that is no later.
  [[nodiscard]] StepEnd next_by(const Expr& time) const;
  /// Fixed steps end on the grid start + k step, and at instants between.
  [[nodiscard]] StepEnd next_on_grid() const;
  /// The last k of that grid up to a time, and the time of a k.
  [[nodiscard]] Expr grid_steps_to(const Expr& time) const;
  [[nodiscard]] Expr grid_time(const Expr& steps) const;
  /// Whether a patch with its own time has reached the next instant that concerns all patches.
  [[nodiscard]] Expr has_arrived() const;
  /// As of the last tick: that, while other patches are still on their way.
  [[nodiscard]] const Expr& is_waiting() const { return is_waiting_; }
  /// The same as `due`, for the host. It leaves out the clock of the patches if they keep their own times.
  [[nodiscard]] double next_instant(const Runs& runs, std::size_t lane) const;

  /// Sets each clock's flag where it fires now, and moves it on.
  void tick(Runs& runs, Mask lanes) const {
    runs.run(tick_, lanes);
    for (const auto& [fires, move_on] : lists_) runs.run(move_on, runs.where(fires, lanes));
  }

 private:
  [[nodiscard]] Expr latest(const Expr& time) const { return time + workspace_.slack(time); }
  [[nodiscard]] Expr latest_now() const { return latest(workspace_.time); }
  [[nodiscard]] Expr due_for_all() const;

  Workspace& workspace_;
  Expr is_waiting_;
  std::vector<Expr> next_times_;
  std::optional<Expr> next_in_patch_;
  std::vector<std::pair<Flag, Kernel>> lists_;
  Block ticking_;
  Kernel tick_;
};

}  // namespace archipel
