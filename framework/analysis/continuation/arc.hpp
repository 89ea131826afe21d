// The points of a curve, and the geometry of whole changes between them.
#pragma once

#include "analysis/continuation/problem.hpp"

namespace archipel {

struct CurvePoint {
  Vector u;
  Vector tangent;  ///< In u. Its sign may be reversed, and the course then follows it.
  ContinuationProblem::Linearisation local;
  Spectrum spectrum;
  Orbit orbit{};    ///< Of a periodic solution.
  Vector course{};  ///< The tangent of a periodic solution as a whole change, in the units of its orbit.
  /// How the course changed for each unit of length in the step that led here, if that was on the same mesh.
  Vector bend{};
  /// The correction that this step needed, as a share of its length. Before any step, it is a typical one.
  double correction_share = 0.03;
};

/// Gives a point its tangent, from a whole change along the curve.
void set_course(const ContinuationProblem& problem, CurvePoint& point, const Vector& course);
/// The unit tangent, as a whole change.
Vector course_of(const ContinuationProblem& problem, const CurvePoint& point);

/// Moves the nodes of a point's orbit to other times, and its course with them. Says whether that could be done.
bool move_to_mesh(const ContinuationProblem& problem, CurvePoint& point, const std::vector<double>& times);

/// Hermite's cubic from one point to another that is close, as whole changes from the first.
class Arc {
 public:
  Arc(const ContinuationProblem& problem, const CurvePoint& a, const CurvePoint& b);

  [[nodiscard]] Vector change_at(double share) const;
  /// The point must have the mesh of the first.
  [[nodiscard]] Vector change_to(const CurvePoint& point) const;
  [[nodiscard]] ContinuationProblem::Position position(const Vector& change) const {
    return problem_.moved(a_.u, a_.orbit, change);
  }
  /// The change in the course for each unit of length.
  [[nodiscard]] Vector bend() const { return (last_course_ - first_course_) / chord.norm(); }
  /// In radians, roughly.
  [[nodiscard]] double turn() const;

  Vector chord;

 private:
  const ContinuationProblem& problem_;
  const CurvePoint& a_;
  Vector first_course_;
  Vector last_course_;
};

}  // namespace archipel
