// What is not followed or not looked for in a large system, and the notes that say so.
#pragma once

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

/// Whether the branches that start at a special point are too costly for what they would show. `cycle` is that of the
/// branch on which it lies.
bool omits_branches_at(const Study& study, std::size_t cycle, const ClassifiedPoint& point);

/// The notes on those points of a branch, and on the stretches where its unstable eigenvalues were not counted.
std::vector<std::string> omissions_on(const DiagramSpace& space, const TracedBranch& branch);

}  // namespace archipel
