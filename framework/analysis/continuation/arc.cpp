#include "analysis/continuation/arc.hpp"

#include "analysis/periodic/mesh.hpp"

namespace archipel {
namespace {

/// The part of a whole change that u shows.
Vector seen_in_u(const ContinuationProblem& problem, const CurvePoint& point, const Vector& change) {
  Vector result = change.head(problem.size());
  result.head(point.orbit.states.rows()) = problem.shooting.nodes_in(change)
                                               .col(0)
                                               .cwiseProduct(point.orbit.units.col(0))
                                               .cwiseQuotient(problem.state_derivatives(point.u));
  return result;
}

}  // namespace

void set_course(const ContinuationProblem& problem, CurvePoint& point, const Vector& course) {
  if (point.orbit.empty()) {
    point.tangent = course.normalized();
  } else {
    point.course = course.normalized();
    point.tangent = seen_in_u(problem, point, point.course).normalized();
  }
}

Vector course_of(const ContinuationProblem& problem, const CurvePoint& point) {
  if (point.orbit.empty()) return point.tangent;
  return (seen_in_u(problem, point, point.course).dot(point.tangent) < 0 ? -1 : 1) * point.course;
}

// The course at the new nodes is a difference between two orbits. The steps of a limit cycle do not move its nodes
// along it on average, and that must hold for the new nodes too.
bool move_to_mesh(const ContinuationProblem& problem, CurvePoint& point, const std::vector<double>& times) {
  // Near the square root of the error of the integration, where the two errors of a difference balance.
  constexpr double difference_step = 1e-6;
  const Shooting& shooting = problem.shooting;
  const MappingInputs inputs = problem.inputs(point.u);
  const Vector course = course_of(problem, point);
  const ContinuationProblem::Position ahead = problem.moved(point.u, point.orbit, difference_step * course);
  std::optional<Orbit> own = on_mesh(shooting, point.orbit, inputs, times);
  const std::optional<Orbit> other = on_mesh(shooting, ahead.orbit, problem.inputs(ahead.u), times);
  if (!own || !other) return false;
  Dense of_nodes = shooting.coordinates.change_to(*own, other->states) / difference_step;
  if (problem.is_limit_cycle()) {
    const std::optional<Dense> velocities = problem.system.rates(own->states, inputs.parameters);
    if (!velocities) return false;
    const Dense forwards = velocities->cwiseQuotient(own->units).normalized();
    of_nodes -= of_nodes.cwiseProduct(forwards).sum() * forwards;
  }
  point.orbit = *std::move(own);
  point.bend.resize(0);
  set_course(problem, point, shooting.whole_change(of_nodes, course.segment(of_nodes.rows(), shooting.scalars())));
  return true;
}

Arc::Arc(const ContinuationProblem& problem, const CurvePoint& a, const CurvePoint& b)
    : problem_(problem), a_(a), first_course_(course_of(problem, a)) {
  std::optional<CurvePoint> remeshed;
  if (b.orbit.times != a.orbit.times) {
    remeshed = CurvePoint{b.u, b.tangent, {}, {}, b.orbit, b.course};
    if (b.orbit.empty() || a.orbit.empty() || !move_to_mesh(problem, *remeshed, a.orbit.times)) {
      // Only the distance to the other end is known.
      last_course_ = first_course_;
      chord = (b.u - a.u).norm() * first_course_;
      return;
    }
  }
  const CurvePoint& end = remeshed ? *remeshed : b;
  chord = change_to(end);
  last_course_ = course_of(problem, end);
  if (a.orbit.empty()) return;
  const Shooting& shooting = problem.shooting;
  const Dense rates = shooting.nodes_in(last_course_).cwiseProduct(end.orbit.units);
  last_course_ = shooting
                     .whole_change(shooting.coordinates.rate_of_change(a.orbit, end.orbit.states, rates),
                                   last_course_.segment(rates.rows(), shooting.scalars()))
                     .normalized();
}

Vector Arc::change_to(const CurvePoint& point) const {
  if (a_.orbit.empty()) return point.u - a_.u;
  const Shooting& shooting = problem_.shooting;
  return shooting.whole_change(shooting.coordinates.change_to(a_.orbit, point.orbit.states),
                               (point.u - a_.u).tail(shooting.scalars()));
}

Vector Arc::change_at(double share) const {
  return share * share * (3 - 2 * share) * chord +
         chord.norm() * share * (1 - share) * ((1 - share) * first_course_ - share * last_course_);
}

double Arc::turn() const {
  return std::max((last_course_ - first_course_).norm(), 2 * (chord.normalized() - first_course_).norm());
}

}  // namespace archipel
