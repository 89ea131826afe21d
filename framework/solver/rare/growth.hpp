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
  /// Says something of a state in a patch.
  using Test = std::function<bool(std::size_t state, std::size_t patch)>;

  /// The states are in rising order.
  GrowthWhenRare(const Workspace& workspace, std::vector<std::size_t> states);

  /// By patch: the leading eigenvalue of the Jacobian, or for a map the logarithm of its modulus. It is taken over the
  /// states that are asked for, and the other rare ones that those feed.
  [[nodiscard]] std::vector<double> rates(const Lanes& lanes, std::size_t lane, double time, const Test& is_rare,
                                          const Test& is_asked_for) const;

  /// A condition that holds wherever this state may give such a rate above 0. It is far cheaper than the rate.
  [[nodiscard]] Expr may_grow(std::size_t state) const;

 private:
  [[nodiscard]] double seed() const;
  [[nodiscard]] std::vector<std::size_t> sources_of(std::size_t state, const std::vector<std::size_t>& rare) const;

  const Workspace& workspace_;
  std::vector<std::size_t> states_;  ///< Those that may be rare.
  std::vector<Expr> laws_;
};

}  // namespace archipel
