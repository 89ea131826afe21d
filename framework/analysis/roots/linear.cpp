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
  // Balancing need only be rough. Leaving small imbalances alone ends it soon, and the limit ends it for certain.
  constexpr double tolerated_ratio = 8;
  constexpr int most_sweeps = 20;
  for (int round = 0; round < most_sweeps; ++round) {
    bool has_changed = false;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      const double own = std::abs(matrix(i, i));
      const double ratio = (matrix.row(i).lpNorm<1>() - own) / (matrix.col(i).lpNorm<1>() - own);
      if (!std::isnormal(ratio) || ratio < 0 || (ratio < tolerated_ratio && ratio > 1 / tolerated_ratio)) continue;
      const double factor = std::exp2(std::round(std::log2(ratio) / 2));
      matrix.col(i) *= factor;
      matrix.row(i) /= factor;
      has_changed = true;
    }
    if (!has_changed) return;
  }
}

// Where migration has a drift, as in a river, each row is as large as its column, and yet the eigenvalues are extremely
// ill-conditioned. Scaling the states so that opposite entries become equal in size cures that. The logarithms of the
// scales are fitted by least squares, which is exact for a tree. They are used if they bring the matrix nearer to a
// normal one, which its Frobenius norm shows.
void remove_drift(MatrixXd& matrix) {
  // A drift costs digits in proportion to the length of the river.
  constexpr Eigen::Index least_size = 12;
  constexpr double least_gain = 1e-6;
  constexpr double anchoring = 1e-12;  // It fixes the common factor of each connected part.
  const Eigen::Index size = matrix.rows();
  if (size < least_size || !matrix.allFinite()) return;
  MatrixXd laplacian = MatrixXd::Zero(size, size);
  VectorXd pull = VectorXd::Zero(size);
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index i = 0; i < size; ++i) {
      const double weight = std::sqrt(std::abs(matrix(i, j))) * std::sqrt(std::abs(matrix(j, i)));
      if (i == j || weight == 0) continue;
      laplacian(i, j) = -weight;
      laplacian(i, i) += weight;
      pull[i] += weight * (std::log(std::abs(matrix(i, j))) - std::log(std::abs(matrix(j, i)))) / 2;
    }
  }
  if (pull.isZero(0)) return;
  laplacian.diagonal().array() += anchoring * laplacian.diagonal().maxCoeff();
  const VectorXd logarithms = Eigen::PartialPivLU<MatrixXd>(laplacian).solve(pull);
  const MatrixXd scaled = MatrixXd::NullaryExpr(size, size, [&](Eigen::Index i, Eigen::Index j) {
    return matrix(i, j) == 0 ? 0 : matrix(i, j) * std::exp(logarithms[j] - logarithms[i]);
  });
  const double own = matrix.diagonal().squaredNorm();
  if (scaled.squaredNorm() - own < (1 - least_gain) * (matrix.squaredNorm() - own)) matrix = scaled;
}

template <class Solver>
Eigenpairs pairs_from(const Solver& solver, Eigen::Index size) {
  if (solver.info() != Eigen::Success) return {Eigen::VectorXcd::Constant(size, std::nan("")), {}};
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace

MatrixXd solved(MatrixXd matrix, MatrixXd right) {
  // A huge column, as that of an empty state which would grow enormously, is scaled down to this. Otherwise it would
  // set
  // the scale of every row, and the other columns would look like zeros.
  constexpr double largest_column = 1e6;
  // Each row's largest entry is 1 by then, so a smaller pivot is mostly rounding and the matrix counts as singular.
  constexpr double least_pivot = 1e-13;
  const VectorXd shrunk = matrix.cwiseAbs().colwise().maxCoeff().unaryExpr(
      [](double size) { return size > largest_column ? largest_column / size : 1.0; });
  matrix *= shrunk.asDiagonal();
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    if (const double size = matrix.row(i).lpNorm<Eigen::Infinity>(); size > 0) {
      matrix.row(i) /= size;
      right.row(i) /= size;
    }
  }
  const Eigen::PartialPivLU<MatrixXd> factors(matrix);
  if (factors.matrixLU().diagonal().cwiseAbs().minCoeff() > least_pivot)
    return shrunk.asDiagonal() * MatrixXd(factors.solve(right));
  Eigen::CompleteOrthogonalDecomposition<MatrixXd> careful;
  return shrunk.asDiagonal() * MatrixXd(careful.setThreshold(least_pivot).compute(matrix).solve(right));
}

Basis basis_of(const MatrixXd& matrix) {
  const Eigen::ColPivHouseholderQR<MatrixXd> factors(matrix);
  Basis basis{factors.householderQ(), VectorXd::Zero(matrix.rows())};
  basis.sizes.head(std::min(matrix.rows(), matrix.cols())) = factors.matrixQR().diagonal().cwiseAbs();
  return basis;
}

double signed_distance_to_singular(const MatrixXd& matrix) {
  // Below this, the squares of the inverse's entries might overflow.
  constexpr double least_pivot = 1e-100;
  // Near a singular matrix the least singular value is far below the next, so inverse iteration converges at once.
  constexpr int iterations = 4;
  const Eigen::PartialPivLU<MatrixXd> factors(matrix);
  const VectorXd pivots = factors.matrixLU().diagonal();
  if (pivots.cwiseAbs().minCoeff() < least_pivot) return 0;
  const MatrixXd inverse = factors.solve(MatrixXd::Identity(matrix.rows(), matrix.cols()));
  Eigen::Index longest = 0;
  inverse.rowwise().squaredNorm().maxCoeff(&longest);
  VectorXd direction = inverse.row(longest).normalized();
  for (int round = 0; round < iterations; ++round)
    direction = (inverse.transpose() * (inverse * direction).normalized()).normalized();
  return pivots.cwiseSign().prod() * static_cast<double>(factors.permutationP().determinant()) /
         (inverse * direction).norm();
}

Eigen::VectorXcd eigenvalues_of(MatrixXd matrix) {
  if (matrix.size() <= 1) return matrix.reshaped().cast<std::complex<double>>();
  balance(matrix);
  remove_drift(matrix);
  // Far more than Eigen's own 40, since a failure leaves no spectrum at all and the limit costs nothing until it is
  // needed.
  constexpr Eigen::Index iterations_per_row = 1000;
  Eigen::EigenSolver<MatrixXd> solver;
  solver.setMaxIterations(iterations_per_row * matrix.rows()).compute(matrix, false);
  if (solver.info() != Eigen::Success) return Eigen::VectorXcd::Constant(matrix.rows(), std::nan(""));
  return solver.eigenvalues();
}

Eigenpairs eigenpairs_of(const MatrixXd& matrix) {
  return pairs_from(Eigen::EigenSolver<MatrixXd>(matrix), matrix.rows());
}

Eigenpairs eigenpairs_of(const Eigen::MatrixXcd& matrix) {
  return pairs_from(Eigen::ComplexEigenSolver<Eigen::MatrixXcd>(matrix), matrix.rows());
}

Eigen::VectorXcd eigenvector_of(const MatrixXd& matrix, std::complex<double> eigenvalue) {
  const Eigen::EigenSolver<MatrixXd> solver(matrix);
  Eigen::Index nearest = 0;
  (solver.eigenvalues().array() - eigenvalue).abs().minCoeff(&nearest);
  return solver.eigenvectors().col(nearest);
}

}  // namespace archipel
