#include "analysis/large/corrector.hpp"

#include <cmath>
#include <utility>

#include "analysis/large/derivative.hpp"
#include "analysis/tolerances.hpp"

namespace archipel::large {
namespace {

/// The linearised equations with a plane as their last. They are solved for the states over their scale, in which the
/// eigenvalues keep their clusters, and for a parameter that is weighted to match.
class Bordered {
 public:
  Bordered(const ContinuationProblem& problem, const Vector& u, const ContinuationProblem::Linearisation& local,
           const Vector& normal)
      : derivative_(*local.large), units_(u.size()) {
    const Vector of_states = problem.state_derivatives(u).cwiseQuotient(problem.scaling.scale);
    weight_ = of_states.mean();
    units_ << of_states, weight_;
    border_ = {local.jacobian.col(0) / weight_, weight_ * normal.cwiseQuotient(units_)};
  }

  /// The change of u that gives the residual and the distance from the plane these changes. What is left of them may
  /// be a `share`, and in any case `noise`.
  std::optional<Vector> solve(const Vector& residual, double distance, double share, double noise,
                              Derivative::Preconditioner& kept) {
    Vector right(units_.size());
    right << residual, weight_ * distance;
    std::optional<Vector> change = derivative_.solve(border_, right, share * right.norm() + noise, kept);
    if (change) change->array() /= units_.array();
    return change;
  }

 private:
  Derivative& derivative_;
  Vector units_;
  double weight_;
  Derivative::Border border_;
};

}  // namespace

std::optional<CurvePoint> corrected(const ContinuationProblem& problem, const Vector& guess, const Vector& normal,
                                    const Vector& heading, double max_distance) {
  // From a good prediction Newton's method converges in a few iterations, each far shorter than the last.
  constexpr int most_iterations = 10;
  constexpr double stall_ratio = 0.7;
  // Beside a branch point the steps stall at a larger size. The point is then accepted if they are still small.
  constexpr double stalled_tolerance = 1e-7;
  // A short step may also come of a singular matrix, so the residual must be small beside the Jacobian too.
  constexpr double relative_residual = 1e-9;
  constexpr double absolute_residual = 1e-12;
  // The next iteration mends the error of a step. That of the tangent stays, and must not hide on which side of a fold
  // the point lies.
  constexpr double step_accuracy = 1e-5;
  constexpr double tangent_accuracy = 1e-9;
  // One patch counts for little in the length of a step, so a step could pass both of its folds and land on another
  // part of the branch. So no single state may be corrected by more than this share of the way from 0 to its size.
  constexpr double most_local_correction = 0.02;
  const Eigen::Index size = problem.unknowns();
  const double root_of_size = std::sqrt(static_cast<double>(size));
  Vector u = guess;
  Derivative::Preconditioner kept;
  double last = std::numeric_limits<double>::infinity();
  for (int round = 0; round < most_iterations; ++round) {
    std::optional<ContinuationProblem::Linearisation> local = problem.at(u);
    if (!local) break;
    Bordered equations(problem, u, *local, normal);
    const double rounding =
        tolerances::rate_rounding * problem.states(u).cwiseQuotient(problem.scaling.scale).norm() / 10;
    const std::optional<Vector> step =
        equations.solve(-local->residual, normal.dot(guess - u), step_accuracy, rounding, kept);
    if (!step) break;
    const double change = step->norm();
    const bool has_stalled = change > stall_ratio * std::exchange(last, change);
    if (!has_stalled) u += *step;
    if ((change < tolerances::corrector || (has_stalled && change < stalled_tolerance)) &&
        local->residual.norm() <= relative_residual * local->jacobian_norm() + absolute_residual) {
      const std::optional<Vector> course = equations.solve(Vector::Zero(size), 1, tangent_accuracy, 0, kept);
      if (!course) break;
      Spectrum spectrum = problem.spectrum(*local);
      return CurvePoint{std::move(u), std::copysign(1.0, course->dot(heading)) * course->normalized(),
                        *std::move(local), std::move(spectrum)};
    }
    const Vector travelled = u - guess;
    if (has_stalled || !(travelled.norm() <= max_distance) ||
        root_of_size * travelled.head(size).lpNorm<Eigen::Infinity>() > most_local_correction)
      break;
  }
  return std::nullopt;
}

}  // namespace archipel::large
