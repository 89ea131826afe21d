// How a branch of limit cycles ends when its period grows without bound.
//
// Towards a homoclinic orbit, or a loop through several saddles, the cycle spends ever longer beside a saddle, and the
// parameter converges. Its limit is the bifurcation, and is reached to within an error that falls exponentially with
// the period.
#pragma once

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

/// The reason to end the branch at its last point, which is `last`, if its period gives one. If it `can_go_on`, it is
/// ended only when further steps would add nothing. A homoclinic point that is accurate enough is marked as special.
std::optional<BranchEnd> end_by_period(ContinuationContext& context, TracedBranch& branch, const CurvePoint& last,
                                       bool can_go_on);

/// The period at the last point, over the shortest on the branch.
double period_growth(const TracedBranch& branch);

}  // namespace archipel
