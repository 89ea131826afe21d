// The eigenvalues of a product of matrices, by the periodic QR algorithm.
//
// Rotations make all factors upper triangular at once, and each eigenvalue is then the product of one diagonal entry
// from each. It is exact for factors that differ from the given ones by their rounding. So a small eigenvalue keeps
// its digits beside a large one, which it would not if the product were formed.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace archipel {

/// Kept apart, since an eigenvalue may lie outside the range of floating-point numbers.
struct PolarValues {
  Eigen::VectorXd log_sizes;
  Eigen::VectorXcd directions;  ///< Of size 1. They are exactly real, or come in exactly conjugate pairs.
};

/// The first factor is applied first. The sizes are NaN if the iteration does not converge.
PolarValues eigenvalues_of_product(const std::vector<Eigen::MatrixXd>& factors);

}  // namespace archipel
