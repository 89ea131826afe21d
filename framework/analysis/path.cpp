#include "analysis/path.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/linear.hpp"

namespace archipel {
namespace {

/// Hermite's cubic.
Vector interpolated(const Station& a, const Station& b, double s) {
  const double length = (b.u - a.u).norm();
  return a.u + s * s * (3 - 2 * s) * (b.u - a.u) + length * s * (1 - s) * ((1 - s) * a.tangent - s * b.tangent);
}

}  // namespace

std::optional<Station> Path::corrected(const Vector& guess, const Vector& normal, const Vector& heading,
                                       double reach) const {
  const Eigen::Index size = guess.size();
  Vector u = guess;
  Dense matrix(size, size);
  Dense right = Dense::Zero(size, 2);
  right(size - 1, 1) = 1;
  double last = std::numeric_limits<double>::infinity();
  for (int round = 0; round < 10; ++round) {
    std::optional<Family::Local> local = equations_(u);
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
      const Spectrum spectrum = family_.spectrum(*local);
      return Station{has_stalled ? u : Vector(u - solution.col(0)), tangent, *std::move(local), spectrum};
    }
    u -= solution.col(0);
    if (has_stalled || !((u - guess).norm() <= reach)) break;
  }
  return std::nullopt;
}

std::optional<Station> Path::between(const Station& a, const Station& b, double share) const {
  return corrected(interpolated(a, b, share), (b.u - a.u).normalized(), 0.2 * (b.u - a.u).norm() + 1e-7);
}

void Path::depart(Family& family, Station& station) {
  if (!family.is_limit_cycle()) return;
  family.anchor(station.u, station.local.flow);
  const Vector along_orbit = family.direction(station.u, station.local.flow);
  station.tangent = (station.tangent - station.tangent.dot(along_orbit) * along_orbit).normalized();
}

bool Path::is_leaving_range(const Station& station) const {
  for (Eigen::Index i = family_.unknowns(); i < family_.size(); ++i) {
    if ((station.u[i] < 1e-12 && station.tangent[i] < -1e-9) || (station.u[i] > 1 - 1e-12 && station.tangent[i] > 1e-9))
      return true;
  }
  return false;
}

std::optional<Station> Path::stepped(const Station& from, double length) const {
  Vector normal = from.tangent;
  for (Eigen::Index i = family_.unknowns(); i < family_.size(); ++i) {
    const double room = ((from.tangent[i] > 0 ? 1 : 0) - from.u[i]) / from.tangent[i];
    if (std::abs(from.tangent[i]) < 1e-9 || room > 1.1 * length) continue;
    length = room;
    normal = Vector::Unit(from.u.size(), i);
  }
  std::optional<Station> to = corrected(from.u + length * from.tangent, normal, from.tangent, 0.15 * length + 1e-9);
  if (!to) return to;
  auto shares = to->u.tail(family_.size() - family_.unknowns()).array();
  if ((shares < -1e-12).any() || (shares > 1 + 1e-12).any()) return std::nullopt;
  shares = (shares < 1e-12).select(0, (shares > 1 - 1e-12).select(1, shares));
  return to;
}

std::optional<Station> Path::next(const Station& from, double& length,
                                  const std::function<bool(const Station&)>& is_doubtful) const {
  constexpr double shortest_step = 1e-8;
  constexpr double widest_turn = 0.2;
  for (int doubts = 0; length > shortest_step; length /= 2) {
    std::optional<Station> to = stepped(from, length);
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
std::pair<Station, double> Path::located(const Station& a, const Station& b,
                                         const std::function<double(const Station&)>& test) const {
  struct End {
    Station station;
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
    std::optional<Station> trial = between(a, b, share);
    if (!trial) trial = between(a, b, share = (low.share + high.share) / 2);
    if (!trial) break;
    const double value = test(*trial);
    const std::size_t side = (value > 0) == (test(a) > test(b)) ? 0 : 1;
    ends.at(side) = {*std::move(trial), share, value};
    if (std::exchange(last, side) == side) ends.at(1 - side).weight /= 2;
  }
  const double part = std::clamp(low.value / (low.value - high.value), 0.0, 1.0);
  const double share = std::lerp(low.share, high.share, part);
  Station found = ends.at(part < 0.5 ? 0 : 1).station;
  found.u = interpolated(a, b, share) + (1 - part) * (low.station.u - interpolated(a, b, low.share)) +
            part * (high.station.u - interpolated(a, b, high.share));
  if (std::optional<Family::Local> local = equations_(found.u)) {
    found.spectrum = family_.spectrum(*local);
    found.local = *std::move(local);
  }
  return {found, share};
}

bool Path::passes(const Station& a, const Station& b, const Vector& u) const {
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
  const std::optional<Station> on = corrected(guess, normal, 0.05 * std::sqrt(square));
  return !on || (on->u - u).norm() < 1e-6;
}

}  // namespace archipel
