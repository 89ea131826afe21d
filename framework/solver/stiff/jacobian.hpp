// The exact Jacobian of expressions by the states, as a sparse matrix. Entry s patches + i is state s in patch i.
//
// A kernel works out the partial derivatives within each patch, by the states and by each operation across patches. The
// chain rule through those operations is then followed along the links, row by row and on all threads.
#pragma once

#include <mutex>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/linear/pattern.hpp"

namespace archipel {

class Jacobian {
 public:
  using Matrix = linear::SparseMatrix;

  /// A sum over more than `most_summed` patches is left out, since it would fill the matrix.
  Jacobian(Workspace& workspace, const std::vector<Expr>& functions, std::size_t most_summed);

  /// At the probe. The pattern is always the same, and holds the diagonal. An infinite slope counts as 0.
  [[nodiscard]] Matrix at_probe(Runs& runs, std::size_t lane) const;

 private:
  struct KeptPartial {
    Expr by;  ///< A state, or an operation across patches.
    Expr field;
    std::size_t across;  ///< Which of those operations it is.
  };
  struct Across {
    Expr node;
    Expr argument;  ///< The field that holds it.
    std::vector<KeptPartial> partials;
  };
  class ChainRule;

  void find_pattern(const ChainRule& chain_rule) const;

  std::size_t patches_;
  std::vector<Across> across_;  ///< Inner ones first.
  std::vector<std::vector<KeptPartial>> functions_;
  Kernel differentiate_;
  // A run may never turn stiff, so the pattern waits until it is needed.
  mutable std::once_flag has_pattern_;
  mutable std::vector<Matrix::StorageIndex> row_starts_;
  mutable std::vector<Matrix::StorageIndex> columns_;
};

}  // namespace archipel
