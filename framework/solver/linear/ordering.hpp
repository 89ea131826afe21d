// An order of elimination that keeps the factors of a sparse matrix small.
//
// Two are tried: approximate minimum degree, which suits trees and irregular graphs, and George's nested dissection by
// the levels of a breadth-first search, which suits grids and maps.
#pragma once

#include <vector>

#include "solver/linear/pattern.hpp"

namespace archipel::linear {

struct Ordering {
  std::vector<Index> nodes;  ///< In the order of their elimination.
  double entries = 0;        ///< About how many the two factors have.
  double work = 0;           ///< About how many multiplications it takes to find them.
};

Ordering ordering_of(const SparseMatrix& graph);

}  // namespace archipel::linear
