// Removes the inner nodes from the linear equations of multiple shooting.
//
// Segment k gives n equations, G[k] d[k] - d[k + 1] + C[k] q = 0. Here d[k] is the change at node k, and q holds the
// other unknowns and a 1 for the residual. Each inner node is eliminated by Householder reflections, so no product of
// the G[k] is formed and nothing grows, however unstable the orbit is. What is left is n equations in the first node,
// the end of the last segment, and q.
#pragma once

#include <Eigen/Core>

namespace archipel {

/// first d[0] + last d[M] + others q = 0. The determinant of -last is positive, as it is for a single segment.
struct Condensed {
  Eigen::MatrixXd first;
  Eigen::MatrixXd last;
  Eigen::MatrixXd others;
  /// The changes at the inner nodes, one below the other, as a function of d[0] and q if d[M] = d[0].
  Eigen::MatrixXd inner;
};

/// `factors` holds the G[k] side by side, and `others` holds the C[k] one below the other. In the last segment,
/// d[M] is multiplied by `closing`.
Condensed condensed(const Eigen::MatrixXd& factors, const Eigen::MatrixXd& others, const Eigen::MatrixXd& closing);

}  // namespace archipel
