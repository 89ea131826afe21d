// The branches that start at a special point.
#pragma once

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

/// The point lies on `parent`. Each start has its way, branch, origin and direction.
std::vector<BranchStart> branch_starts_at(ContinuationContext& context, const TracedBranch& parent,
                                          const ClassifiedPoint& point);

}  // namespace archipel
