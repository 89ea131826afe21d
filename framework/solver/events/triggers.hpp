// Cuts a step short where a condition turns true. What happens then is decided at the instant, from the state itself,
// so the cut is made just past the crossing.
#pragma once

#include <optional>
#include <vector>

#include "solver/events/scan.hpp"

namespace archipel {

class Triggers {
 public:
  Triggers(Workspace& workspace, const Plugins* plugins) : workspace_(workspace), plugins_(plugins) {}

  /// The condition holds where the margin is positive. It counts only where `armed`, a field or 1; a field is set again
  /// where the condition turns false.
  void add(const Expr& margin, const Expr& armed);
  /// A condition, in terms of fields, that is tested at the end of each step.
  void watch(const Expr& fires) { watched_ = watched_ || fires; }
  void finish();

  /// Gives the lanes whose step now ends at a crossing.
  Mask cut(Runs& runs, Mask lanes) const;
  /// Gives the lanes in which a watched condition fires.
  Mask test(Runs& runs, Mask lanes) const {
    runs.run(test_, lanes);
    return test_ ? runs.where(fires_, lanes) : 0;
  }

 private:
  struct Trigger {
    Expr margin;
    Expr armed;
    const KeptCurve* kept = nullptr;
  };

  void add_scan();
  [[nodiscard]] Expr first_on_lanes() const;
  void add_location(Block& judging);
  void add_cutting();
  [[nodiscard]] double first_on_host(const Lanes& lanes, std::size_t lane, std::size_t patch) const;

  Workspace& workspace_;
  const Plugins* plugins_;
  std::optional<Scan> scan_;
  std::vector<Trigger> triggers_;
  Expr is_good_;  ///< Whether the piece that was judged last counts.
  Expr first_;    ///< The first crossing on it. Infinity if there is none, and negative if the host must look for it.
  Expr is_cut_;
  Flag is_near_;
  Flag needs_host_;
  Flag has_crossed_;
  Kernel locate_;
  Kernel settle_;
  Kernel shorten_;
  Flag chatters_;
  Expr watched_;
  Kernel test_;
  Flag fires_;
};

}  // namespace archipel
