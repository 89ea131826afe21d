// The plan of a multifrontal factorisation (Duff and Reid), from the pattern alone.
//
// Nodes that are eliminated one after another and have nearly the same neighbours by then are the pivots of one front.
// That is a dense matrix over the pivots and their border, the neighbours that come later. What their elimination adds
// to the border goes to the parent front. So the fronts form a tree, whose branches do not depend on each other.
#pragma once

#include <vector>

#include "solver/linear/pattern.hpp"

namespace archipel::linear {

struct Front {
  static constexpr Index none = ~Index{0};

  Index first = 0;  ///< The turn of its first pivot in the elimination.
  Index pivots = 0;
  Index size = 0;  ///< With the border.
  Index parent = none;
  Index first_child = none;
  Index next_sibling = none;
  std::size_t start = 0;  ///< Of its rows, among those of all fronts.

  [[nodiscard]] std::size_t border() const { return size - pivots; }
  /// Of both factors.
  [[nodiscard]] std::size_t entries() const { return std::size_t{pivots} * (size + border()); }
};

struct FrontTree {
  /// `order` may be changed to one with the same fill.
  FrontTree(const Pattern& graph, const std::vector<Index>& order);

  /// The row of the front that a turn has.
  [[nodiscard]] Index row_in(const Front& front, Index turn) const;
  /// For each row of the border, the parent's row. They rise.
  [[nodiscard]] std::span<const Index> rows_in_parent(const Front& front) const {
    return std::span(parent_rows).subspan(front.start + front.pivots, front.border());
  }

  std::vector<Index> nodes;   ///< By turn.
  std::vector<Front> fronts;  ///< Each comes right after its descendants.
  // By row of all fronts:
  std::vector<Index> turns;
  std::vector<Index> parent_rows;
};

/// Where each of these numbers stands among them.
std::vector<Index> inverse(const std::vector<Index>& permutation);

}  // namespace archipel::linear
