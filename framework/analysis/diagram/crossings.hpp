// The special points within one step of a branch. Eigenvalues are counted, and each that changes sides is located by
// itself, so that several which cross at once, as they do with equal patches, cannot hide each other. A change in the
// count is only a suspicion: the point that is located must then satisfy the equations that define its kind.
#pragma once

#include <vector>

#include "analysis/diagram/traced_branch.hpp"

namespace archipel {

enum class Verdict {
  verified,
  inexact,     ///< The point is no solution, or its eigenvalue is not critical. A shorter step may mend that.
  faint,       ///< The eigenvalue hardly differs from a neutral one at either end of the step.
  not_smooth,  ///< The equations have no derivative there.
  unresolved,  ///< The eigenvalues of a large system do not converge there, or depend on their rounding.
  crowded,     ///< More of them cross at once than are counted.
};

struct Crossing {
  ClassifiedPoint point;
  Verdict verdict;
  double growth_before;  ///< Of its eigenvalue, at the start of the step.
};

struct Crossings {
  std::vector<Crossing> found;  ///< In their order along the step.
  /// Whether they account for the change in the spectrum. If not, the step has passed crossings that cancel in the
  /// count, or has jumped to another branch.
  bool explain_spectrum = true;
};

/// `varied` is the position in u of the parameter that moves.
Crossings crossings_between(const ContinuationProblem& problem, const Arclength& arclength, const CurvePoint& from,
                            const CurvePoint& to, Eigen::Index varied);

/// Whether, to judge by the step before, an eigenvalue may have crossed within this one and been undone.
bool may_hide_crossing(const CurvePoint& before, const CurvePoint& from, const CurvePoint& to);

/// Whether a point that was interpolated satisfies its equations.
bool is_solution(const CurvePoint& point);

/// Whether the rates have one derivative where those states are 0 that vanish between two points. A ratio such as
/// x/(x + y) has none: its limit depends on the direction. It is true of all but equilibria of differential equations.
bool is_smooth_between(const ContinuationProblem& problem, const Vector& from, const Vector& to);

}  // namespace archipel
