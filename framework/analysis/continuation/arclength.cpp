#include "analysis/continuation/arclength.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/large/corrector.hpp"
#include "analysis/periodic/mesh.hpp"
#include "analysis/roots/linear.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// A parameter within this share of its range from an end is at that end: a step lands there only to within rounding.
constexpr double range_end_slack = 1e-12;
/// A smaller component of the unit tangent is noise, as is that of a parameter which is held fixed.
constexpr double tangent_noise = 1e-9;

/// Hermite's cubic in u alone.
Vector interpolated(const CurvePoint& a, const CurvePoint& b, double s) {
  const double length = (b.u - a.u).norm();
  return a.u + s * s * (3 - 2 * s) * (b.u - a.u) + length * s * (1 - s) * ((1 - s) * a.tangent - s * b.tangent);
}

/// An inexact Newton's method: each iteration is only as accurate as the next one can make use of.
class CorrectorAccuracy {
 public:
  explicit CorrectorAccuracy(double guess_error) : may_be_rough_(guess_error > 0), expected_(guess_error) {}

  /// For the integration in this iteration. It is 0 for the tightest.
  [[nodiscard]] double rtol() const {
    constexpr double share_of_change = 1e-3;
    return may_be_rough_ && expected_ > last_change ? share_of_change * std::min(expected_, largest_change) : 0;
  }
  /// What the error of the last iteration may add to the change in this one.
  [[nodiscard]] double noise() const { return noise_; }
  /// Whether no further iteration is needed after this change, at an ordinary point.
  [[nodiscard]] bool may_end_with(double change) const { return may_be_rough_ && rtol() == 0 && change < last_change; }

  void advance(double change) {
    // Newton's method squares the error, and typically multiplies it by this.
    constexpr double typical_curvature = 30;
    // The equations may magnify the error of the integration this much.
    constexpr double noise_factor = 300;
    noise_ = noise_factor * rtol();

    expected_ = rtol() > 0 ? std::min(typical_curvature * change * change, expected_ / 2) : 0;
  }

 private:
  /// After such a change the error is near the corrector's tolerance, and the multipliers have about five digits.
  static constexpr double last_change = 1e-6;
  static constexpr double largest_change = 1e-3;

  bool may_be_rough_;
  double expected_;
  double noise_ = 0;
};

}  // namespace

// Beside a crossing or a turn, the side on which a point lies must be known as well as it can be.
bool Arclength::is_delicate(const CurvePoint& point) const {
  constexpr double near_zero = 1e-3;
  if (!point.spectrum.is_reliable()) return true;
  for (Eigen::Index k = 0; k < point.spectrum.size(); ++k) {
    if (!(std::abs(point.spectrum.growth(k)) > near_zero)) return true;
  }
  return point.course.segment(problem_.unknowns(), problem_.size() - problem_.unknowns()).norm() < near_zero;
}

std::optional<CurvePoint> Arclength::converged(ContinuationProblem::Position position, const Vector& normal,
                                               const Vector& heading, double max_distance, double guess_error) const {
  // From a good prediction Newton's method converges in a few iterations, each far shorter than the last. If it does
  // not, a shorter step is cheaper than more iterations.
  constexpr int most_iterations = 10;
  constexpr double stall_ratio = 0.7;
  // Beside a branch point the matrix is nearly singular, and steps stall at a larger size. The point is then accepted
  // if they are still small, or if the residual is only rounding.
  constexpr double stalled_tolerance = 1e-7;
  constexpr double residual_rounding = 2e-14;
  // A singular matrix can also give a short step far from any solution, so the residual must be small too. The absolute
  // part serves where the whole Jacobian vanishes.
  constexpr double relative_residual = 1e-9;
  constexpr double absolute_residual = 1e-12;
  if (problem_.is_large()) return large::corrected(problem_, position.u, normal, heading, max_distance);
  const Eigen::Index size = position.u.size();
  Dense matrix(size, size);
  Dense right = Dense::Zero(size, 2);
  right(size - 1, 1) = 1;
  Vector travelled = Vector::Zero(normal.size());
  double last = std::numeric_limits<double>::infinity();
  CorrectorAccuracy accuracy(problem_.is_integrated() ? guess_error : 0);
  for (int round = 0; round < most_iterations; ++round) {
    const System::Roughly roughly(problem_.system, accuracy.rtol());
    std::optional<ContinuationProblem::Linearisation> local = equations_(position.u, position.orbit);
    if (!local) break;
    const Shot* shot = local->shot.get();
    if (shot != nullptr) position.orbit.units = shot->orbit.units;
    matrix << local->jacobian, (shot != nullptr ? Vector(shot->lift.transpose() * normal) : normal).transpose();
    right.col(0) << local->residual, normal.dot(shot != nullptr ? Vector(travelled + shot->shift) : travelled);
    const Dense solution = solved(matrix, right);
    const Vector step = shot != nullptr ? problem_.shooting.without_absent(*shot, shot->change(-solution.col(0)))
                                        : Vector(-solution.col(0));
    const double change = step.norm();
    const bool is_rough = accuracy.rtol() > 0;
    const bool has_stalled = change > stall_ratio * std::exchange(last, change) + accuracy.noise();
    const double gap = std::max(shot != nullptr ? shot->gap : 0, local->residual.norm());
    const bool has_converged =
        !is_rough && local->residual.norm() <= relative_residual * local->jacobian.norm() + absolute_residual &&
        (change < tolerances::corrector || (has_stalled && (change < stalled_tolerance || gap < residual_rounding)));
    if (!has_stalled) position = problem_.moved(position.u, position.orbit, step);
    if (has_converged || (!has_stalled && accuracy.may_end_with(change))) {
      Vector course = local->lifted(solution.col(1));
      if (shot != nullptr) course = problem_.shooting.without_absent(*shot, course);
      Spectrum spectrum = problem_.spectrum(*local);
      CurvePoint point{position.u, {}, *std::move(local), std::move(spectrum), position.orbit};
      set_course(problem_, point, course.dot(heading) < 0 ? Vector(-course) : course);
      point.correction_share = (travelled + step).norm();
      if (has_converged || !is_delicate(point)) return point;
    }
    accuracy.advance(change);
    travelled += step;
    if (has_stalled || !(travelled.norm() <= max_distance)) break;
  }
  return std::nullopt;
}

std::optional<CurvePoint> Arclength::corrected(const Vector& guess, const Vector& normal, double max_distance,
                                               const Orbit& orbit) const {
  if (!problem_.has_multipliers() || problem_.is_large()) return converged({guess}, normal, normal, max_distance);
  const std::optional<ContinuationProblem::Linearisation> local = problem_.adapted_at(guess, orbit);
  if (!local) return std::nullopt;
  Vector whole = Vector::Zero(local->shot->shift.size());
  whole.head(normal.size()) = normal;
  return converged({guess, local->shot->orbit}, whole, whole, max_distance);
}

std::optional<CurvePoint> Arclength::ahead_of(const CurvePoint& origin, const Vector& direction, double length,
                                              double max_distance) const {
  // At a branch point a state is 0 to within this share of its size, and a direction leaves it there to within as much.
  constexpr double zero_share = 1e-7;
  if (!problem_.has_multipliers() || problem_.is_large())
    return converged({origin.u + length * direction}, direction, direction, max_distance);
  const Shooting& shooting = problem_.shooting;
  const MappingInputs inputs = problem_.inputs(origin.u);
  std::optional<Orbit> orbit = origin.orbit;
  if (orbit->empty()) {
    orbit = path_through(shooting, problem_.states(origin.u), inputs, problem_.is_limit_cycle());
    if (!orbit) return std::nullopt;
  }
  const Eigen::Index count = orbit->states.rows();
  for (Eigen::Index i = 0; i < count; ++i) {
    if (orbit->states.row(i).lpNorm<Eigen::Infinity>() < zero_share * shooting.coordinates.linear_range[i])
      orbit->states.row(i).setZero();
  }
  const std::optional<ContinuationProblem::Linearisation> local = problem_.adapted_at(origin.u, *orbit);
  if (!local) return std::nullopt;
  const Vector lifted = local->lifted(direction).normalized();
  Dense of_nodes = shooting.nodes_in(lifted);
  for (const Eigen::Index state : local->shot->absent) {
    if (of_nodes.row(state).lpNorm<Eigen::Infinity>() < zero_share) of_nodes.row(state).setZero();
  }
  const Vector course = shooting.whole_change(of_nodes, lifted.segment(count, shooting.scalars()));
  return converged(problem_.moved(origin.u, local->shot->orbit, length * course), course, course, max_distance);
}

std::optional<CurvePoint> Arclength::on_arc(const Arc& arc, double share) const {
  // A correction of more than this share of the chord has jumped to another curve. The error of the two points
  // themselves is allowed on top, for a very short chord.
  constexpr double most_correction = 0.2;
  constexpr double point_error = 1e-7;
  const Vector normal = arc.chord.normalized();
  return converged(arc.position(arc.change_at(share)), normal, normal,
                   most_correction * arc.chord.norm() + point_error);
}

std::optional<CurvePoint> Arclength::between(const CurvePoint& a, const CurvePoint& b, double share) const {
  return on_arc(Arc(problem_, a, b), share);
}

void Arclength::prepare_step(const ContinuationProblem& problem, CurvePoint& point) {
  if (!point.local.shot || point.local.shot->orbit.times != point.orbit.times) return;
  if (const std::optional<std::vector<double>> times = better_times(problem.system.study, *point.local.shot))
    move_to_mesh(problem, point, *times);
}

bool Arclength::is_leaving_range(const CurvePoint& point) const {
  for (Eigen::Index i = problem_.unknowns(); i < problem_.size(); ++i) {
    if ((point.u[i] < range_end_slack && point.tangent[i] < -tangent_noise) ||
        (point.u[i] > 1 - range_end_slack && point.tangent[i] > tangent_noise))
      return true;
  }
  return false;
}

std::optional<CurvePoint> Arclength::stepped(const CurvePoint& from, double length) const {
  // A step is stretched a little to reach the end of a range, so that no sliver is left for the next.
  constexpr double most_stretch = 1.1;
  // A correction of more than this share of the step may have jumped to another curve. The error of the starting point
  // is allowed on top, for a very short step.
  constexpr double most_correction = 0.15;
  constexpr double point_error = 1e-9;
  const Vector course = course_of(problem_, from);
  Vector normal = course;
  for (Eigen::Index i = problem_.unknowns(); i < problem_.size(); ++i) {
    const double room = ((course[i] > 0 ? 1 : 0) - from.u[i]) / course[i];
    if (std::abs(course[i]) < tangent_noise || room > most_stretch * length) continue;
    length = room;
    normal = Vector::Unit(course.size(), i);
  }
  Vector change = length * course;
  // The end of a range is reached exactly, and at full accuracy, since it is an end of the branch.
  const bool is_ordinary = normal == course;
  if (is_ordinary && from.bend.size() == course.size()) change += length * length / 2 * from.bend;
  std::optional<CurvePoint> to =
      converged(problem_.moved(from.u, from.orbit, change), normal, course, most_correction * length + point_error,
                is_ordinary ? from.correction_share * length + point_error : 0);
  if (!to) return to;
  to->correction_share /= length;
  for (Eigen::Index i = problem_.unknowns(); i < problem_.size(); ++i) {
    double& share = to->u[i];
    if (share < -range_end_slack || share > 1 + range_end_slack) return std::nullopt;
    if (share < range_end_slack) share = 0;
    if (share > 1 - range_end_slack) share = 1;
  }
  return to;
}

std::optional<CurvePoint> Arclength::next(const CurvePoint& from, double& length,
                                          const std::function<bool(const CurvePoint&)>& is_doubtful) const {
  // A shorter step would be within the error of a point where the corrector stalls.
  constexpr double shortest_step = 1e-8;
  // In radians. Within such a turn a cubic follows the curve well, and a jump to a crossing branch shows as more.
  constexpr double widest_turn = 0.25;
  // The next step aims below that limit, so that few are rejected, and its length changes only gradually.
  constexpr double safety_factor = 0.7;
  constexpr double least_factor = 0.7;
  constexpr double greatest_factor = 2;
  // An eigenvalue that only touches 0 stays doubtful however short the step is.
  constexpr int most_doubts = 4;
  for (int doubts = 0; length > shortest_step; length /= 2) {
    std::optional<CurvePoint> to = stepped(from, length);
    if (!to) continue;
    const Arc arc(problem_, from, *to);
    const double turn = arc.turn();
    if (!(turn <= widest_turn) || (is_doubtful && doubts++ < most_doubts && is_doubtful(*to))) continue;
    length =
        std::min(length * std::clamp(safety_factor * widest_turn / turn, least_factor, greatest_factor), longest_step);
    to->bend = arc.bend();
    return to;
  }
  return std::nullopt;
}

// The Illinois method. Trials keep a little away from the zero, where the equations may be singular, and the last
// bracket is interpolated.
std::pair<CurvePoint, double> Arclength::located(const CurvePoint& a, const CurvePoint& b,
                                                 const std::function<double(const CurvePoint&)>& test) const {
  // How far trials keep from the zero, as a length and at most as a share of the step. The error of interpolating
  // across
  // the last bracket goes as the square of its length.
  constexpr double margin_length = 1e-6;
  constexpr double largest_margin = 1e-3;
  // A trial on each side leaves a bracket of two margins, so a little more than that ends the search.
  constexpr double final_margins = 3;
  // Even plain bisection would need fewer. It only ends the search on a test that is noisy.
  constexpr std::size_t most_trials = 50;
  struct End {
    CurvePoint point;
    double share;
    double value;
    double weight = 1;
  };
  std::array<End, 2> ends{{{a, 0, test(a)}, {b, 1, test(b)}}};
  auto& [low, high] = ends;
  const Arc arc(problem_, a, b);
  const double margin = std::min(margin_length / arc.chord.norm(), largest_margin);
  for (std::size_t round = 0, last = 2; round < most_trials && high.share - low.share > final_margins * margin;
       ++round) {
    double share = low.share + (high.share - low.share) * low.weight * low.value /
                                   (low.weight * low.value - high.weight * high.value);
    share = std::clamp(share + (2 * share < low.share + high.share ? margin : -margin), low.share + margin,
                       high.share - margin);
    std::optional<CurvePoint> trial = on_arc(arc, share);
    if (!trial) {
      share = (low.share + high.share) / 2;
      trial = on_arc(arc, share);
    }
    if (!trial) break;
    const double value = test(*trial);
    const std::size_t side = (value > 0) == (test(a) > test(b)) ? 0 : 1;
    ends.at(side) = {*std::move(trial), share, value};
    if (std::exchange(last, side) == side) ends.at(1 - side).weight /= 2;
  }
  const double part = std::clamp(low.value / (low.value - high.value), 0.0, 1.0);
  const double share = std::lerp(low.share, high.share, part);
  CurvePoint found = ends.at(part < 0.5 ? 0 : 1).point;
  // The ends of the arc lie on it, and the last may have another mesh.
  const auto off_arc = [&](const End& end) -> Vector {
    if (end.share == 0 || end.share == 1) return Vector::Zero(arc.chord.size());
    return arc.change_to(end.point) - arc.change_at(end.share);
  };
  ContinuationProblem::Position position =
      arc.position(arc.change_at(share) + (1 - part) * off_arc(low) + part * off_arc(high));
  if (found.orbit.times != a.orbit.times && !move_to_mesh(problem_, found, a.orbit.times)) return {found, share};
  found.u = std::move(position.u);
  found.orbit.states = std::move(position.orbit.states);
  found.orbit.period = position.orbit.period;
  if (std::optional<ContinuationProblem::Linearisation> local = equations_(found.u, found.orbit)) {
    found.spectrum = problem_.spectrum(*local);
    found.local = *std::move(local);
  }
  return {found, share};
}

bool Arclength::passes(const CurvePoint& a, const CurvePoint& b, const Vector& u) const {
  // Two cheap tests rule out most steps. No step is longer than this, even when stretched and corrected. And a point on
  // the arc is no further from either end than the chord is long, with some slack for curvature and for error.
  constexpr double longest_chord = 1.3 * longest_step;
  constexpr double square_factor = 1.1;
  constexpr double square_slack = 1e-14;
  // Within the error of a point, u is on the cubic. Beyond this share of the chord, which is more than the cubic's own
  // error, it is off the curve. Only in between is the corrector needed.
  constexpr double point_error = 1e-7;
  constexpr double clear_miss = 0.02;
  // The corrector may move a little further than such a miss, and its result may differ from u by the errors of both.
  constexpr double most_correction = 0.05;
  constexpr double same_point = 1e-6;
  const Eigen::Index last = u.size() - 1;
  if (std::abs(u[last] - a.u[last]) > longest_chord) return false;
  const double square = (b.u - a.u).squaredNorm();
  const double largest_square = square_factor * square + square_slack;
  if ((u - a.u).squaredNorm() > largest_square || (u - b.u).squaredNorm() > largest_square) return false;
  const double share = (u - a.u).dot(b.u - a.u) / square;
  const Vector normal = (b.u - a.u).normalized();
  Vector guess = interpolated(a, b, share);
  guess += normal * normal.dot(u - guess);
  const double miss = (guess - u).norm();
  if (miss < point_error) return true;
  if (miss > clear_miss * std::sqrt(square)) return false;
  const std::optional<CurvePoint> on = corrected(guess, normal, most_correction * std::sqrt(square));
  return !on || (on->u - u).norm() < same_point;
}

}  // namespace archipel
