#pragma once

#include <memory>
#include <vector>

#include "analysis/perron/hub_matrix.hpp"

namespace archipel::linear {
class SparseLu;
}

namespace archipel::perron {

/// How to eliminate the rows of matrices that have one pattern, and what that costs.
struct EliminationPlan {
  explicit EliminationPlan(const Sparse& pattern);

  std::vector<linear::Index> order;  ///< Empty for a matrix so small that it is treated as dense.
  double work = 0;                   ///< In multiplications. It is infinite if the factors do not fit in memory.
};

/// L U with the pivots on the diagonal. For an M-matrix, solving then adds only terms of one sign, so even the
/// smallest entries of a solution keep their digits.
class Factors {
 public:
  explicit Factors(const EliminationPlan& plan);
  ~Factors();
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;

  /// Each matrix must have the pattern of the first. Gives false if a pivot is 0 or not finite.
  bool factorise(const Sparse& matrix);
  [[nodiscard]] Vector solve(Vector given);

 private:
  const EliminationPlan& plan_;
  Eigen::MatrixXd dense_;
  std::unique_ptr<linear::SparseLu> sparse_;
};

}  // namespace archipel::perron
