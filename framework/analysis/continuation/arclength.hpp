// Pseudo-arclength continuation: follows the curve on which m equations in m + 1 unknowns hold. Lengths and
// angles are those of whole changes, so for a periodic solution they take in all of its orbit.
#pragma once

#include <functional>
#include <optional>

#include "analysis/continuation/arc.hpp"

namespace archipel {

class Arclength {
 public:
  /// Makes the equations square but for one. It may add rows to those of the problem.
  using Equations =
      std::function<std::optional<ContinuationProblem::Linearisation>(const Vector& u, const Orbit& orbit)>;

  Arclength(const ContinuationProblem& problem, Equations equations)
      : problem_(problem), equations_(std::move(equations)) {}

  /// The point on the plane through `guess` with this normal. Its tangent points along the normal. Nothing comes back
  /// if it is further than `max_distance` from the guess. A periodic solution starts from `orbit`, if there is one.
  [[nodiscard]] std::optional<CurvePoint> corrected(const Vector& guess, const Vector& normal, double max_distance,
                                                    const Orbit& orbit = {}) const;
  /// The point that lies this far from another in a direction, which need not be its tangent. A limit cycle that has no
  /// orbit yet starts at rest, as at a Hopf point.
  [[nodiscard]] std::optional<CurvePoint> ahead_of(const CurvePoint& origin, const Vector& direction, double length,
                                                   double max_distance) const;
  /// The length of the step between two points.
  [[nodiscard]] double distance(const CurvePoint& a, const CurvePoint& b) const {
    return Arc(problem_, a, b).chord.norm();
  }
  /// The point at a share of the way between two that are close.
  [[nodiscard]] std::optional<CurvePoint> between(const CurvePoint& a, const CurvePoint& b, double share) const;

  /// The next point, no further than the ends of the parameters' ranges. `length` is tried first, and is left at what
  /// to try next. A step is halved while `is_doubtful` says so, within reason. Nothing comes back if the curve is lost.
  [[nodiscard]] std::optional<CurvePoint> next(const CurvePoint& from, double& length,
                                               const std::function<bool(const CurvePoint&)>& is_doubtful = {}) const;
  [[nodiscard]] bool is_leaving_range(const CurvePoint& point) const;

  /// Where a test that differs in sign at two points is 0, and at which share of the way.
  [[nodiscard]] std::pair<CurvePoint, double> located(const CurvePoint& a, const CurvePoint& b,
                                                      const std::function<double(const CurvePoint&)>& test) const;
  /// Whether the curve between two points passes through u.
  [[nodiscard]] bool passes(const CurvePoint& a, const CurvePoint& b, const Vector& u) const;

  /// Readies a point to step on from. A periodic solution may get a new mesh.
  static void prepare_step(const ContinuationProblem& problem, CurvePoint& point);

  [[nodiscard]] Eigen::Index unknowns() const { return problem_.unknowns(); }

  /// A parameter's range has the length 1, so a branch across it has at least 40 points.
  static constexpr double longest_step = 0.025;
  /// Nothing is known of the curvature at the start, so the first step is cautious.
  static constexpr double first_step = longest_step / 4;
  /// A start is already a solution. If the corrector moves it further than this, it has found another curve.
  static constexpr double start_correction = 1e-3;

 private:
  /// The normal and the heading of the tangent are whole changes. If the `guess_error` is given, the point is an
  /// ordinary one: the first iterations are rough, and the last linearisation may lie a little beside it.
  [[nodiscard]] std::optional<CurvePoint> converged(ContinuationProblem::Position position, const Vector& normal,
                                                    const Vector& heading, double max_distance,
                                                    double guess_error = 0) const;
  [[nodiscard]] bool is_delicate(const CurvePoint& point) const;
  [[nodiscard]] std::optional<CurvePoint> on_arc(const Arc& arc, double share) const;
  [[nodiscard]] std::optional<CurvePoint> stepped(const CurvePoint& from, double length) const;

  const ContinuationProblem& problem_;
  Equations equations_;
};

}  // namespace archipel
