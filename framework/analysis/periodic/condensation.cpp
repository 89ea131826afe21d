#include "analysis/periodic/condensation.hpp"

#include <cmath>

namespace archipel {
namespace {

/// Makes the first columns upper triangular, by one reflection for each.
void triangulate(Eigen::MatrixXd& matrix, Eigen::Index columns) {
  for (Eigen::Index j = 0; j < columns; ++j) {
    const Eigen::Index length = matrix.rows() - j;
    Eigen::Map<Eigen::VectorXd> normal(&matrix(j, j), length);
    const double pivot = -std::copysign(normal.norm(), normal[0]);
    if (pivot == 0) continue;
    normal[0] -= pivot;
    const double weight = 1 / (pivot * normal[0]);
    for (Eigen::Index other = j + 1; other < matrix.cols(); ++other) {
      Eigen::Map<Eigen::VectorXd> column(&matrix(j, other), length);
      column += (weight * normal.dot(column)) * normal;
    }
    normal.setZero();
    normal[0] = pivot;
  }
}

}  // namespace

Condensed condensed(const Eigen::MatrixXd& factors, const Eigen::MatrixXd& others, const Eigen::MatrixXd& closing) {
  const Eigen::Index n = factors.rows();
  const Eigen::Index segments = factors.cols() / n;
  const Eigen::Index kept = n + others.cols();
  // The columns are those of the node that is eliminated, of the next node, of the first node, and of q. The upper rows
  // hold what the earlier segments have left, and the lower rows hold the next segment.
  Eigen::MatrixXd work = Eigen::MatrixXd::Zero(2 * n, 2 * n + kept);
  Eigen::MatrixXd eliminated(n, (segments - 1) * work.cols());
  work.block(n, n, n, n).diagonal().fill(-1);
  work.block(n, 2 * n, n, n) = factors.leftCols(n);
  work.bottomRightCorner(n, others.cols()) = others.topRows(n);
  for (Eigen::Index k = 1; k < segments; ++k) {
    work.topLeftCorner(n, n) = work.block(n, n, n, n);
    work.block(0, n, n, n).setZero();
    work.topRightCorner(n, kept) = work.bottomRightCorner(n, kept);
    work.bottomRows(n).setZero();
    work.bottomLeftCorner(n, n) = factors.middleCols(k * n, n);
    work.block(n, n, n, n).diagonal().fill(-1);
    work.bottomRightCorner(n, others.cols()) = others.middleRows(k * n, n);
    triangulate(work, n);
    if ((work.diagonal().head(n).array() < 0).count() % 2 == 1) work.row(n) *= -1;
    eliminated.middleCols((k - 1) * work.cols(), work.cols()) = work.topRows(n);
  }

  Condensed result{work.block(n, 2 * n, n, n), work.block(n, n, n, n) * closing,
                   work.bottomRightCorner(n, others.cols()), Eigen::MatrixXd((segments - 1) * n, kept)};
  Eigen::MatrixXd next = Eigen::MatrixXd::Zero(n, kept);
  next.leftCols(n) = closing;
  Eigen::MatrixXd own(n, kept);
  for (Eigen::Index k = segments - 2; k >= 0; --k) {
    const Eigen::Index start = k * work.cols();
    own = -eliminated.middleCols(start + 2 * n, kept);
    own.noalias() -= eliminated.middleCols(start + n, n) * next;
    for (Eigen::Index i = n - 1; i >= 0; --i) {
      own.row(i) /= eliminated(i, start + i);
      own.topRows(i).noalias() -= eliminated.col(start + i).head(i) * own.row(i);
    }
    result.inner.middleRows(k * n, n) = own;
    next.swap(own);
  }
  return result;
}

}  // namespace archipel
