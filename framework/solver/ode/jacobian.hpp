// The exact Jacobian of expressions by the states, as a sparse matrix. Entry s patches + i is state s in patch i.
//
// A kernel works out the partial derivatives within each patch, by the states and by each operation across patches. The
// chain rule through those operations is then followed along the links.
#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"

namespace archipel {

class Jacobian {
 public:
  using Matrix = Eigen::SparseMatrix<double>;

  /// A sum over more than `most_summed` patches is left out, since it would fill the matrix.
  Jacobian(Workspace& workspace, const std::vector<Expr>& functions, std::size_t most_summed);

  /// At the probe. The pattern is always the same, and holds the diagonal. An infinite slope counts as 0.
  [[nodiscard]] Matrix at_probe(Runs& runs, std::size_t lane) const;

 private:
  struct Partial {
    Expr by;  ///< A state, or an operation across patches.
    Expr field;
  };
  struct Across {
    Expr node;
    Expr argument;  ///< The field that holds it.
    std::vector<Partial> partials;
  };
  using Gradient = std::vector<std::pair<std::size_t, double>>;
  using Gradients = std::unordered_map<Expr, std::vector<Gradient>>;

  [[nodiscard]] Gradient gradient(const std::vector<Partial>& partials, const Gradients& known, const Lanes& lanes,
                                  std::size_t lane, std::size_t row) const;
  [[nodiscard]] std::vector<Gradient> gradients(const Across& across, const Gradients& known, const Lanes& lanes,
                                                std::size_t lane) const;

  std::size_t patches_;
  std::size_t most_summed_;
  std::vector<Across> across_;  ///< Inner ones first.
  std::vector<std::vector<Partial>> functions_;
  Kernel differentiate_;
};

}  // namespace archipel
