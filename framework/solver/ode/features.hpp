// Narrow features of the equations: a peak in time or in a state, or a window between two thresholds. Error control
// sees only the points at which a step evaluates the rates, so a long step could pass over such a feature. A step that
// may have done so is taken again, in shorter ones, until one ends on the feature.
#pragma once

#include <vector>

#include "solver/core/workspace.hpp"

namespace archipel {

/// Whether the laws may have a feature, in any patch, that lies between the present and the end of a step and shows at
/// neither. It is the constant 0 for laws that have no such form.
Expr hides_feature(Workspace& workspace, const std::vector<Expr>& laws, const Moment& end);

}  // namespace archipel
