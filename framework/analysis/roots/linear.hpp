// Dense linear algebra. Eigen's decompositions take long to compile, so they are used in this one place.
#pragma once

#include <Eigen/Core>

namespace archipel {

/// For a square matrix. If it is singular, the shortest of the best solutions.
Eigen::MatrixXd solved(Eigen::MatrixXd matrix, Eigen::MatrixXd right);

/// Orthonormal columns: first a basis of the matrix's range, then of what is orthogonal to it.
struct Basis {
  Eigen::MatrixXd columns;
  Eigen::VectorXd sizes;  ///< How much of the matrix lies along each, in falling order.
};
Basis basis_of(const Eigen::MatrixXd& matrix);

/// The least singular value, with the sign of the determinant. It passes smoothly through 0 at a singular matrix.
double signed_distance_to_singular(const Eigen::MatrixXd& matrix);

Eigen::VectorXcd eigenvalues_of(Eigen::MatrixXd matrix);

/// The vectors have the length 1. The values are NaN if the QR algorithm fails.
struct Eigenpairs {
  Eigen::VectorXcd values;
  Eigen::MatrixXcd vectors;
};
Eigenpairs eigenpairs_of(const Eigen::MatrixXd& matrix);
Eigenpairs eigenpairs_of(const Eigen::MatrixXcd& matrix);
/// For the eigenvalue nearest to this one.
Eigen::VectorXcd eigenvector_of(const Eigen::MatrixXd& matrix, std::complex<double> eigenvalue);

}  // namespace archipel
