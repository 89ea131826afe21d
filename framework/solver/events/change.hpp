#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "solver/core/plugins.hpp"
#include "solver/core/signs.hpp"

namespace archipel {

/// Assignments that happen at once, at an instant: a map's step, a pulse or an event.
class Change {
 public:
  struct Plan {
    std::string label;
    std::vector<Assignment> assignments{};
    Expr where = 1.0;
    bool is_by_patch_time = false;  ///< It may happen while the patches are at different times.
    /// A pulse that follows the formulas keeps states finite and their signs, so its results need no check.
    bool is_checked = true;
    /// How long before the instant the values are taken: 1 for a map's step.
    double lag = 0;
    std::vector<const Requirement*> requirements{};
    /// Their results add to the values.
    std::vector<CustomDynamics> const* custom_dynamics = nullptr;
    const Migration* custom_migration = nullptr;
  };

  Change(Workspace& workspace, Signs& signs, const Plan& plan);

  void apply(Runs& runs, Mask lanes) const;

 private:
  struct Check {
    Flag flag;
    Diagnostic diagnostic;
  };

  Expr checked(Block& block, Signs& signs, const Plan& plan, const Assignment& assignment, const Moment& moment);

  Workspace& workspace_;
  double lag_;
  std::optional<Plugins> plugins_;
  Kernel probe_;
  Kernel apply_;
  Flag overflows_;
  std::deque<Check> failures_;
  std::deque<Check> warnings_;
};

}  // namespace archipel
