// How fast some states would grow if they were rare, with the others as they are in a run. It is an estimate, to decide
// on a warning: migration is left out, delays are taken as 0, and random numbers at their medians.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class GrowthWhenRare {
 public:
  /// Whether a state is rare in a patch.
  using IsRare = std::function<bool(std::size_t state, std::size_t patch)>;

  GrowthWhenRare(const Workspace& workspace, std::vector<std::size_t> states);

  /// By patch: the leading eigenvalue of the rare states' Jacobian, or for a map the logarithm of its modulus.
  [[nodiscard]] std::vector<double> rates(const Lanes& lanes, std::size_t lane, double time,
                                          const IsRare& is_rare) const;

  /// A condition that holds wherever this state may give such a rate above 0. It is far cheaper than the rate.
  [[nodiscard]] Expr may_grow(std::size_t state) const;

 private:
  const Workspace& workspace_;
  std::vector<std::size_t> states_;  ///< Those that may be rare.
  std::vector<Expr> laws_;
};

}  // namespace archipel
