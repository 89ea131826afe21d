#include "analysis/continuation/arclength.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// Hermite's cubic.
Vector interpolated(const CurvePoint& a, const CurvePoint& b, double s) {
  const double length = (b.u - a.u).norm();
  return a.u + s * s * (3 - 2 * s) * (b.u - a.u) + length * s * (1 - s) * ((1 - s) * a.tangent - s * b.tangent);
}

}  // namespace

std::optional<CurvePoint> Arclength::corrected(const Vector& guess, const Vector& normal, const Vector& heading,
                                               double reach) const {
  const Eigen::Index size = guess.size();
  Vector u = guess;
  Dense matrix(size, size);
  Dense right = Dense::Zero(size, 2);
  right(size - 1, 1) = 1;
  double last = std::numeric_limits<double>::infinity();
  for (int round = 0; round < 10; ++round) {
    std::optional<ContinuationProblem::Local> local = equations_(u);
    if (!local) break;
    matrix << local->jacobian, normal.transpose();
    right.col(0) << local->residual, normal.dot(u - guess);
    const Dense solution = solved(matrix, right);
    const double change = solution.col(0).norm();
    const bool has_stalled = change > 0.7 * std::exchange(last, change);
    // Beside a branch point the matrix is nearly singular, and steps stall at a larger size.
    if ((change < 2e-11 || (has_stalled && (change < 1e-7 || local->residual.norm() < 2e-14))) &&
        local->residual.norm() <= 1e-9 * local->jacobian.norm() + 1e-12) {
      const Vector tangent = solution.col(1).normalized() * (solution.col(1).dot(heading) < 0 ? -1 : 1);
      const Spectrum spectrum = problem_.spectrum(*local);
      return CurvePoint{has_stalled ? u : Vector(u - solution.col(0)), tangent, *std::move(local), spectrum};
    }
    u -= solution.col(0);
    if (has_stalled || !((u - guess).norm() <= reach)) break;
  }
  return std::nullopt;
}

std::optional<CurvePoint> Arclength::between(const CurvePoint& a, const CurvePoint& b, double share) const {
  return corrected(interpolated(a, b, share), (b.u - a.u).normalized(), 0.2 * (b.u - a.u).norm() + 1e-7);
}

void Arclength::depart(ContinuationProblem& problem, CurvePoint& point) {
  if (!problem.is_limit_cycle()) return;
  problem.anchor(point.u, point.local.flow);
  const Vector along_orbit = problem.direction(point.u, point.local.flow);
  point.tangent = (point.tangent - point.tangent.dot(along_orbit) * along_orbit).normalized();
}

bool Arclength::is_leaving_range(const CurvePoint& point) const {
  for (Eigen::Index i = problem_.unknowns(); i < problem_.size(); ++i) {
    if ((point.u[i] < 1e-12 && point.tangent[i] < -1e-9) || (point.u[i] > 1 - 1e-12 && point.tangent[i] > 1e-9))
      return true;
  }
  return false;
}

std::optional<CurvePoint> Arclength::stepped(const CurvePoint& from, double length) const {
  Vector normal = from.tangent;
  for (Eigen::Index i = problem_.unknowns(); i < problem_.size(); ++i) {
    const double room = ((from.tangent[i] > 0 ? 1 : 0) - from.u[i]) / from.tangent[i];
    if (std::abs(from.tangent[i]) < 1e-9 || room > 1.1 * length) continue;
    length = room;
    normal = Vector::Unit(from.u.size(), i);
  }
  std::optional<CurvePoint> to = corrected(from.u + length * from.tangent, normal, from.tangent, 0.15 * length + 1e-9);
  if (!to) return to;
  auto shares = to->u.tail(problem_.size() - problem_.unknowns()).array();
  if ((shares < -1e-12).any() || (shares > 1 + 1e-12).any()) return std::nullopt;
  shares = (shares < 1e-12).select(0, (shares > 1 - 1e-12).select(1, shares));
  return to;
}

std::optional<CurvePoint> Arclength::next(const CurvePoint& from, double& length,
                                          const std::function<bool(const CurvePoint&)>& is_doubtful) const {
  constexpr double shortest_step = 1e-8;
  constexpr double widest_turn = 0.2;
  for (int doubts = 0; length > shortest_step; length /= 2) {
    std::optional<CurvePoint> to = stepped(from, length);
    if (!to) continue;
    const double turn =
        std::max((to->tangent - from.tangent).norm(), 2 * ((to->u - from.u).normalized() - from.tangent).norm());
    if (turn > widest_turn || (is_doubtful && doubts++ < 4 && is_doubtful(*to))) continue;
    length = std::min(length * std::clamp(0.6 * widest_turn / turn, 0.7, 2.0), longest_step);
    return to;
  }
  return std::nullopt;
}

// The Illinois method. Trials keep a little away from the zero, where the equations may be singular, and the last
// bracket is interpolated.
std::pair<CurvePoint, double> Arclength::located(const CurvePoint& a, const CurvePoint& b,
                                                 const std::function<double(const CurvePoint&)>& test) const {
  struct End {
    CurvePoint point;
    double share;
    double value;
    double weight = 1;
  };
  std::array<End, 2> ends{{{a, 0, test(a)}, {b, 1, test(b)}}};
  auto& [low, high] = ends;
  const double margin = std::min(1e-6 / (b.u - a.u).norm(), 1e-3);
  for (std::size_t round = 0, last = 2; round < 50 && high.share - low.share > 3 * margin; ++round) {
    double share = low.share + (high.share - low.share) * low.weight * low.value /
                                   (low.weight * low.value - high.weight * high.value);
    share = std::clamp(share + (2 * share < low.share + high.share ? margin : -margin), low.share + margin,
                       high.share - margin);
    std::optional<CurvePoint> trial = between(a, b, share);
    if (!trial) trial = between(a, b, share = (low.share + high.share) / 2);
    if (!trial) break;
    const double value = test(*trial);
    const std::size_t side = (value > 0) == (test(a) > test(b)) ? 0 : 1;
    ends.at(side) = {*std::move(trial), share, value};
    if (std::exchange(last, side) == side) ends.at(1 - side).weight /= 2;
  }
  const double part = std::clamp(low.value / (low.value - high.value), 0.0, 1.0);
  const double share = std::lerp(low.share, high.share, part);
  CurvePoint found = ends.at(part < 0.5 ? 0 : 1).point;
  found.u = interpolated(a, b, share) + (1 - part) * (low.point.u - interpolated(a, b, low.share)) +
            part * (high.point.u - interpolated(a, b, high.share));
  if (std::optional<ContinuationProblem::Local> local = equations_(found.u)) {
    found.spectrum = problem_.spectrum(*local);
    found.local = *std::move(local);
  }
  return {found, share};
}

bool Arclength::passes(const CurvePoint& a, const CurvePoint& b, const Vector& u) const {
  const Eigen::Index last = u.size() - 1;
  if (std::abs(u[last] - a.u[last]) > 1.3 * longest_step || std::abs(u[0] - a.u[0]) > 1.3 * longest_step) return false;
  const double square = (b.u - a.u).squaredNorm();
  if ((u - a.u).squaredNorm() > 1.1 * square + 1e-14 || (u - b.u).squaredNorm() > 1.1 * square + 1e-14) return false;
  const double share = (u - a.u).dot(b.u - a.u) / square;
  const Vector normal = (b.u - a.u).normalized();
  Vector guess = interpolated(a, b, share);
  guess += normal * normal.dot(u - guess);
  const double miss = (guess - u).norm();
  if (miss < 1e-7 || miss > 0.02 * std::sqrt(square)) return miss < 1e-7;
  const std::optional<CurvePoint> on = corrected(guess, normal, 0.05 * std::sqrt(square));
  return !on || (on->u - u).norm() < 1e-6;
}

}  // namespace archipel
