#include "analysis/roots/linear.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <cmath>

namespace archipel {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Scales the states by powers of 2 until each row is about as large as its column, so that units do not cost digits.
void balance(MatrixXd& matrix) {
  for (int round = 0; round < 20; ++round) {
    bool has_changed = false;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      const double own = std::abs(matrix(i, i));
      const double ratio = (matrix.row(i).lpNorm<1>() - own) / (matrix.col(i).lpNorm<1>() - own);
      if (!std::isnormal(ratio) || ratio < 0 || (ratio < 8 && ratio > 0.125)) continue;
      const double factor = std::exp2(std::round(std::log2(ratio) / 2));
      matrix.col(i) *= factor;
      matrix.row(i) /= factor;
      has_changed = true;
    }
    if (!has_changed) return;
  }
}

}  // namespace

MatrixXd solved(MatrixXd matrix, MatrixXd right) {
  const VectorXd shrunk =
      matrix.cwiseAbs().colwise().maxCoeff().unaryExpr([](double size) { return size > 1e6 ? 1e6 / size : 1.0; });
  matrix *= shrunk.asDiagonal();
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    if (const double size = matrix.row(i).lpNorm<Eigen::Infinity>(); size > 0) {
      matrix.row(i) /= size;
      right.row(i) /= size;
    }
  }
  const Eigen::PartialPivLU<MatrixXd> factors(matrix);
  if (factors.matrixLU().diagonal().cwiseAbs().minCoeff() > 1e-13)
    return shrunk.asDiagonal() * MatrixXd(factors.solve(right));
  Eigen::CompleteOrthogonalDecomposition<MatrixXd> careful;
  return shrunk.asDiagonal() * MatrixXd(careful.setThreshold(1e-13).compute(matrix).solve(right));
}

Basis basis_of(const MatrixXd& matrix) {
  const Eigen::ColPivHouseholderQR<MatrixXd> factors(matrix);
  Basis basis{factors.householderQ(), VectorXd::Zero(matrix.rows())};
  basis.sizes.head(std::min(matrix.rows(), matrix.cols())) = factors.matrixQR().diagonal().cwiseAbs();
  return basis;
}

double signed_distance_to_singular(const MatrixXd& matrix) {
  const Eigen::PartialPivLU<MatrixXd> factors(matrix);
  const VectorXd pivots = factors.matrixLU().diagonal();
  if (pivots.cwiseAbs().minCoeff() < 1e-100) return 0;
  const MatrixXd inverse = factors.solve(MatrixXd::Identity(matrix.rows(), matrix.cols()));
  Eigen::Index longest = 0;
  inverse.rowwise().squaredNorm().maxCoeff(&longest);
  VectorXd direction = inverse.row(longest).normalized();
  for (int round = 0; round < 4; ++round)
    direction = (inverse.transpose() * (inverse * direction).normalized()).normalized();
  return pivots.cwiseSign().prod() * static_cast<double>(factors.permutationP().determinant()) /
         (inverse * direction).norm();
}

Eigen::VectorXcd eigenvalues_of(MatrixXd matrix) {
  if (matrix.size() <= 1) return matrix.reshaped().cast<std::complex<double>>();
  balance(matrix);
  Eigen::EigenSolver<MatrixXd> solver;
  solver.setMaxIterations(1000 * matrix.rows()).compute(matrix, false);
  if (solver.info() != Eigen::Success) return Eigen::VectorXcd::Constant(matrix.rows(), std::nan(""));
  return solver.eigenvalues();
}

Eigen::VectorXcd eigenvector_of(const MatrixXd& matrix, std::complex<double> eigenvalue) {
  const Eigen::EigenSolver<MatrixXd> solver(matrix);
  Eigen::Index nearest = 0;
  (solver.eigenvalues().array() - eigenvalue).abs().minCoeff(&nearest);
  return solver.eigenvectors().col(nearest);
}

}  // namespace archipel
