// The Perron root of a sparse matrix with no negative entry off its diagonal: its rightmost eigenvalue, which is real.
//
// It is the largest root of the strong parts. Taking those apart matters: iteration on the whole of a one-way river
// would settle on a number far from its root. Chains, grids and maps have small factors and eigenvalues that lie close
// together, so they get Noda's iteration. A graph with many far links has neither, and gets Arnoldi's method first.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "analysis/perron/noda.hpp"

namespace archipel::perron {

struct Settings {
  std::function<void()> poll = [] {};  ///< Called between passes. It may throw.
  bool with_shares = false;
  double to_beat = -HUGE_VAL;  ///< A root below this need only be shown to be so.
  /// In multiplications, for each part and method. The default allows a few minutes.
  double most_work = 3e11;
};

struct Root {
  Bracket bracket;
  bool is_known = true;  ///< Whether the work allowed was enough to find it. It is then the bracket's upper end.
  /// The products of the left and right eigenvectors, which total 1. Parts that tie have equal totals.
  Vector shares{};
  std::size_t ties = 0;  ///< The number of strong parts that have this root.
};

Root root_of(const HubMatrix& matrix, const Settings& settings = {});

/// The eigenvectors of the whole matrix for its root.
std::optional<Eigenvectors> eigenvectors_of(const HubMatrix& matrix, double root, const Settings& settings = {});

/// The number by which `gains` must be divided to give the sum of the two the root 0, where `rest` has a negative
/// root. It is the spectral radius of gains (-rest)^-1. The hubs' rows are those of `rest`. Nothing comes back if the
/// factors would be dear.
std::optional<double> radius_by_factors(const HubMatrix& gains, const HubMatrix& rest, const Settings& settings = {});

}  // namespace archipel::perron
