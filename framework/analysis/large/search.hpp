#pragma once

#include "analysis/roots/search.hpp"

namespace archipel::large {

/// Up to this many states in all patches, branches are followed. Each point of a branch is kept, with some fifty bytes
/// for each state, and the time for a point grows a little faster than their number.
constexpr Eigen::Index most_followed = 20'000;

/// The roots near the simulated state, with their leading eigenvalues. Up to `most_followed` states, also those near
/// the initial state and near 0.
Roots search(System& system, const ScaledResidual& scaling, const MappingInputs& inputs, const SearchEffort& effort);

}  // namespace archipel::large
