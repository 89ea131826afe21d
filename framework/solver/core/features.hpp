// Narrow features of the equations: a peak in time or in a state, or a window between two thresholds. Error control
// sees only the points at which a step evaluates the rates, so a long step could pass over such a feature. A step that
// may have done so is taken again, in shorter ones, until one ends on the feature.
#pragma once

#include <vector>

#include "solver/core/workspace.hpp"

namespace archipel {

/// Conditions on the stretch between two moments, in any of the patches that step together. Each is the constant 0 for
/// laws that have no such form.
struct StepFeatures {
  Expr hides;    ///< There may be a feature that shows at neither end.
  Expr crosses;  ///< The states have crossed a jump or a kink of the laws.
};

StepFeatures features_of_step(Workspace& workspace, const std::vector<Expr>& laws, const Moment& start,
                              const Moment& end);

}  // namespace archipel
