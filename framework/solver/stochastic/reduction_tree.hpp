#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "expression/evaluate.hpp"

namespace archipel {

/// A sum, least or greatest value over patches, under a binary tree. Each node is made afresh from its two parts, so
/// the result depends on the present values alone, and not on the changes that led to them.
class ReductionTree {
 public:
  /// For patch_sum, patch_min, patch_max or the value in one patch.
  ReductionTree(const Node& reduction, std::size_t patches)
      : op_(reduction.op),
        leaves_(patches),
        top_(op_ == Op::at_patch ? patches + reduction.index : 1),
        nodes_(2 * patches) {}

  [[nodiscard]] double value() const { return nodes_[top_]; }

  void set(std::size_t patch, double value) {
    for (std::size_t node = leaves_ + patch; !is_same(nodes_[node], value); node /= 2) {
      nodes_[node] = value;
      if (node == 1 || op_ == Op::at_patch) return;
      // A sum is the same in either order, and need not wait for the store.
      value =
          op_ == Op::patch_sum ? value + nodes_[node ^ 1U] : reduced(op_, nodes_[node - node % 2], nodes_[node | 1U]);
    }
  }

 private:
  static bool is_same(double a, double b) { return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b); }

  Op op_;
  std::size_t leaves_;
  std::size_t top_;
  std::vector<double> nodes_;  ///< The parts of node i are 2 i and 2 i + 1.
};

}  // namespace archipel
