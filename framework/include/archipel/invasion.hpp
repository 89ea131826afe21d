// Whether some states of a scenario grow when they are rare: the growth rate, R0, and each patch's share.
#pragma once

#include <archipel/analysis.hpp>

namespace archipel {

/// Each array has a row for each point of the scenario's sweep. A point without an answer has NaN, and a note says why.
struct Invasions {
  std::vector<std::string> invaders;  ///< The invading states, each species by itself.
  std::vector<std::string> swept;
  Eigen::ArrayXXd parameters;   ///< A column for each swept parameter.
  Eigen::ArrayXd growth_rates;  ///< Per unit of time. For a map, the logarithm of the growth factor.
  /// The number by which the new cases must be divided to make the growth rate 0. New cases are the flows into the
  /// invading states from anywhere else, or from nowhere.
  Eigen::ArrayXd r0;
  /// A column for each patch: the products of the leading left and right eigenvectors, summed over the patch.
  Eigen::ArrayXXd patch_shares;
  bool has_r0 = false;       ///< Only a model with flows has. Otherwise it is NaN throughout.
  std::size_t failures = 0;  ///< The points without an answer.
  std::vector<std::string> notes;
  ResultReader result{};  ///< The same with labelled dimensions, as a file would hold it, for tables and figures.
};

/// `of` names the invading states. The others are at the equilibrium or the periodic solution that they reach from the
/// initial values without them. Throws InputError, with the reason, if no point of the sweep has an answer.
Invasions invasion(const Scenario& scenario, const std::vector<std::string>& of, const AnalysisSettings& settings = {});

}  // namespace archipel
