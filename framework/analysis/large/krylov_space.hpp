// Arnoldi's method with thick restarts, in real or complex numbers.
#pragma once

#include <complex>
#include <functional>
#include <type_traits>
#include <vector>

#include "analysis/roots/linear.hpp"

namespace archipel::large {

template <class Scalar>
class KrylovSpace {
 public:
  using Column = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Map = std::function<Column(const Column&)>;

  /// A wider basis parts close eigenvalues in fewer products, but each is orthogonalised against it.
  static constexpr Eigen::Index width = 30;

  /// `project` is an orthogonal projection, within whose range the space stays.
  KrylovSpace(Map times, Map project, const Column& start)
      : times_(std::move(times)),
        project_(std::move(project)),
        basis_(start.size(), width + 1),
        projected_(Matrix::Zero(width + 1, width)) {
    basis_.col(0) = project_(start).normalized();
  }

  /// Fills the basis, and finds the Ritz pairs. Says whether all is finite.
  bool extend() {
    // If no more than this share of a product is new, the space is invariant.
    constexpr double rounding = 1e-13;
    while (size_ < width && !is_invariant_) {
      Column next = times_(basis_.col(size_));
      const double length = next.norm();
      if (!std::isfinite(length)) return false;
      ++size_;
      // The second pass mends the rounding of the first.
      projected_.col(size_ - 1).head(size_) = take_out(basis_, size_, next);
      next = project_(next);
      projected_.col(size_ - 1).head(size_) += take_out(basis_, size_, next);
      projected_(size_, size_ - 1) = next.norm();
      is_invariant_ = next.norm() <= rounding * length;
      basis_.col(size_) = next.normalized();
    }
    ritz_ = eigenpairs_of(Matrix(projected_.topLeftCorner(size_, size_)));
    return ritz_.values.allFinite();
  }

  [[nodiscard]] bool is_invariant() const { return is_invariant_; }
  [[nodiscard]] const Eigen::VectorXcd& values() const { return ritz_.values; }
  [[nodiscard]] double residual(Eigen::Index k) const {
    return std::abs(projected_(size_, size_ - 1) * ritz_.vectors(size_ - 1, k));
  }
  [[nodiscard]] Eigen::VectorXcd vector(Eigen::Index k) const {
    Eigen::VectorXcd result = Eigen::VectorXcd::Zero(basis_.rows());
    for (Eigen::Index j = 0; j < size_; ++j) result += ritz_.vectors(j, k) * basis_.col(j);
    return result;
  }

  /// For each Ritz value, how many times more it moves with an error than it would if the matrix were normal.
  [[nodiscard]] Eigen::VectorXd condition_numbers() const {
    const Eigenpairs left = eigenpairs_of(Matrix(projected_.topLeftCorner(size_, size_).adjoint()));
    Eigen::VectorXd result = Eigen::VectorXd::Constant(size_, HUGE_VAL);
    for (Eigen::Index k = 0; k < left.vectors.cols(); ++k) {
      Eigen::Index same = 0;
      (left.values.array() - std::conj(ritz_.values[k])).abs2().minCoeff(&same);
      result[k] = 1 / std::abs(left.vectors.col(same).dot(ritz_.vectors.col(k)));
    }
    return result;
  }

  /// Keeps the first of these Ritz vectors, until they fill half of the basis.
  void restart(const std::vector<Eigen::Index>& order) {
    // What is left of a vector of length 1 below this is rounding, as is the imaginary part of a real one.
    constexpr double least_length = 1e-10;
    Matrix kept(size_, width / 2 + 1);
    Eigen::Index count = 0;
    const auto keep = [&](Column v) {
      take_out(kept, count, v);
      take_out(kept, count, v);
      if (v.norm() > least_length) kept.col(count++) = v.normalized();
    };
    for (const Eigen::Index k : order) {
      if (count >= width / 2) break;
      if constexpr (std::is_same_v<Scalar, double>) {
        keep(ritz_.vectors.col(k).real());
        keep(ritz_.vectors.col(k).imag());
      } else {
        keep(ritz_.vectors.col(k));
      }
    }
    kept.conservativeResize(Eigen::NoChange, count);
    const Matrix image = projected_ * kept;
    basis_.leftCols(count) = Matrix(basis_.leftCols(width) * kept);
    basis_.col(count) = basis_.col(width);
    projected_.setZero();
    projected_.topLeftCorner(count, count) = Matrix(kept.adjoint()) * image.topRows(width);
    projected_.row(count).head(count) = image.row(width);
    size_ = count;
  }

 private:
  /// Removes from v what lies along so many orthonormal columns, and gives those parts.
  static Column take_out(const Matrix& columns, Eigen::Index count, Column& v) {
    Column parts = columns.leftCols(count).adjoint() * v;
    v.noalias() -= columns.leftCols(count) * parts;
    return parts;
  }

  Map times_;
  Map project_;
  Matrix basis_;
  Matrix projected_;
  Eigen::Index size_ = 0;
  bool is_invariant_ = false;
  Eigenpairs ritz_;
};

}  // namespace archipel::large
