#include "analysis/perron/arnoldi.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>
#include <vector>

namespace archipel::perron {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Removes from v what lies along the orthonormal columns, and gives those parts. The second pass mends the rounding of
/// the first.
VectorXd orthogonalise(const Eigen::Ref<const MatrixXd>& columns, VectorXd& v) {
  VectorXd parts = VectorXd::Zero(columns.cols());
  for (int pass = 0; pass < 2; ++pass) {
    const VectorXd along = columns.transpose() * v;
    v.noalias() -= columns * along;
    parts += along;
  }
  return parts;
}

/// The eigenvalues and eigenvectors of the projected matrix, from right to left.
struct RitzPairs {
  explicit RitzPairs(const MatrixXd& projected) {
    const Eigen::EigenSolver<MatrixXd> solver(projected);
    if (solver.info() != Eigen::Success) return;
    std::vector<Index> order(static_cast<std::size_t>(projected.rows()));
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](Index k) { return solver.eigenvalues()[k].real(); });
    values = solver.eigenvalues()(order);
    vectors = solver.eigenvectors()(Eigen::indexing::all, order);
  }

  /// Real orthonormal columns that span about so many of the first vectors.
  [[nodiscard]] MatrixXd span(Index count) const {
    // What is left of a vector of length 1 below this is rounding, as when it is the conjugate of the one before.
    constexpr double least_length = 1e-10;
    MatrixXd columns(vectors.rows(), count + 1);
    Index filled = 0;
    for (Index k = 0; k < values.size() && filled < count; ++k) {
      for (VectorXd v : {VectorXd(vectors.col(k).real()), VectorXd(vectors.col(k).imag())}) {
        orthogonalise(columns.leftCols(filled), v);
        if (v.norm() > least_length) columns.col(filled++) = v.normalized();
      }
    }
    return columns.leftCols(filled);
  }

  Eigen::VectorXcd values;
  Eigen::MatrixXcd vectors;
};

}  // namespace

std::optional<Eigenpair> rightmost_ritz_pair(const Product& times, const VectorXd& start, const ArnoldiLimits& limits) {
  // A wider basis needs fewer products where eigenvalues lie close together, but each is orthogonalised against it.
  constexpr Index widest_basis = 30;
  const Index width = std::min(widest_basis, start.size());
  MatrixXd basis(start.size(), width + 1);
  MatrixXd projected = MatrixXd::Zero(width + 1, width);
  basis.col(0) = start.normalized();
  Index size = 0;
  for (std::size_t products = 0; static_cast<double>(products) < limits.most_products; ++products) {
    VectorXd next = times(basis.col(size));
    projected.col(size).head(size + 1) = orthogonalise(basis.leftCols(size + 1), next);
    ++size;
    const double length = projected(size, size - 1) = next.norm();
    if (!std::isfinite(length)) return std::nullopt;
    const RitzPairs ritz(projected.topLeftCorner(size, size));
    if (ritz.values.size() == 0) return std::nullopt;
    const double scale = ritz.values.cwiseAbs().maxCoeff();
    const double residual = length * std::abs(ritz.vectors(size - 1, 0));
    if (limits.tell_residual) limits.tell_residual(residual / scale);
    if (ritz.values[0].imag() == 0 && residual <= limits.tolerance * scale) {
      const VectorXd weights = ritz.vectors.col(0).real();
      const VectorXd vector = basis.leftCols(size) * weights;
      return Eigenpair{ritz.values[0].real(), vector / std::copysign(vector.norm(), vector.sum()), limits.tolerance,
                       scale};
    }
    if (length <= limits.tolerance * scale) return std::nullopt;
    basis.col(size) = next / length;
    if (size < width) continue;

    const MatrixXd kept = ritz.span(width / 2);
    const MatrixXd image = projected * kept;
    size = kept.cols();
    if (size >= width) return std::nullopt;
    basis.leftCols(size) = MatrixXd(basis.leftCols(width) * kept);
    basis.col(size) = basis.col(width);
    projected.setZero();
    projected.topLeftCorner(size, size) = MatrixXd(kept.transpose()) * image.topRows(width);
    projected.row(size).head(size) = image.row(width);
  }
  return std::nullopt;
}

std::optional<Eigenpair> rightmost(const Product& times, const VectorXd& start, const ArnoldiLimits& limits,
                                   const Product& exactly) {
  // Restarts gather some rounding, which the estimate of the residual does not see.
  constexpr double allowed_excess = 100;
  // Negative entries of this length in all are errors around 0. More would mean that it is another eigenvector.
  constexpr double most_negative = 1e-4;
  std::optional<Eigenpair> pair = rightmost_ritz_pair(times, start, limits);
  if (!pair) return std::nullopt;
  auto& [value, vector, residual, scale] = *pair;
  residual = scale > 0 ? ((exactly ? exactly : times)(vector)-value * vector).norm() / scale : 0;
  if (!(residual <= allowed_excess * limits.tolerance) || vector.cwiseMin(0).norm() > most_negative)
    return std::nullopt;
  vector = vector.cwiseMax(0);
  return pair;
}

bool fix_eigenvalue(const Eigenpair& right, const Eigenpair& left) {
  constexpr double largest_error = 1e-8;
  // A residual that rounds to 0 does not excuse vectors that hardly overlap.
  constexpr double least_residual = 1e-16;
  return std::max(right.residual, least_residual) <= largest_error * left.vector.dot(right.vector);
}

}  // namespace archipel::perron
