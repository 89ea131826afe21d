// The solutions from which a diagram is begun, at some places in the range.
#pragma once

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

/// The lines through the parameters along which branches are followed.
std::vector<ParameterLine> lines_of(const Study& study);
/// At how many places on each line solutions are looked for.
std::size_t seed_place_count(const Study& study);

struct Seeds {
  std::vector<BranchStart> starts{};
  std::vector<BranchStart> spare{};  ///< The ends of further runs that have not come to rest.
  /// In a large system, the places at which a run has led to no stable solution.
  std::vector<ParameterValues> unsettled{};
  Vector sizes{};             ///< The largest that each state is among them, unless a few lie far beyond the rest.
  bool is_cut_short = false;  ///< Whether the search had to leave time for the branches.
};

/// It uses all threads.
Seeds find_seeds(const System& system, const ScaledResidual& scaling, bool with_limit_cycles);

}  // namespace archipel
