#include "analysis/continuation/crossings.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// At a fold the parameter pushes along a direction in which the states have no effect. At a branch point it does not.
bool is_fold(const ClassifiedPoint& point, const CurvePoint& beside, Eigen::Index unknowns, Eigen::Index varied) {
  // The derivative by the parameter is a difference, taken at a point that is not exactly the crossing. So at a branch
  // point the push is only small, relative to its size nearby or, where it vanishes throughout, absolutely.
  constexpr double relative_noise = 1e-5;
  constexpr double absolute_noise = 1e-9;
  const Dense lost = basis_of(point.local.jacobian.topLeftCorner(unknowns, unknowns))
                         .columns.rightCols(static_cast<Eigen::Index>(point.multiplicity));
  const Vector push = point.local.jacobian.col(varied).head(unknowns);
  return (lost.transpose() * push).norm() >
         relative_noise * (push.norm() + beside.local.jacobian.col(varied).head(unknowns).norm()) + absolute_noise;
}

}  // namespace

std::vector<ClassifiedPoint> crossings_between(const Arclength& arclength, const CurvePoint& from, const CurvePoint& to,
                                               Eigen::Index varied) {
  // Eigenvalues that cross within this share of the step cross together. Equal ones differ by their rounding.
  constexpr double same_crossing = 1e-5;
  // It keeps crossings of different kinds at the very same share from having the same key.
  constexpr double tie_break = 1e-14;
  const auto [fewer, more] = std::minmax({from.spectrum.unstable_count(), to.spectrum.unstable_count()});
  std::map<double, ClassifiedPoint> found;
  for (Eigen::Index k = fewer; k < more;) {
    const auto [crossing, share] =
        arclength.located(from, to, [k](const CurvePoint& at) { return at.spectrum.growth(k); });
    ClassifiedPoint point{crossing, crossing.spectrum.kind_of(k), 0, crossing.spectrum.values()[k]};
    // Those that cross with it are as near to 0 here, beside how much they change over the step.
    const auto crosses_too = [&, &here = crossing](Eigen::Index j) {
      return here.spectrum.kind_of(j) == point.kind &&
             std::abs(here.spectrum.growth(j) - here.spectrum.growth(k)) <=
                 same_crossing * std::abs(to.spectrum.growth(j) - from.spectrum.growth(j));
    };
    Eigen::Index end = k + 1;
    while (end < more && crosses_too(end)) ++end;
    const bool in_pairs = point.kind == PointKind::hopf || point.kind == PointKind::torus;
    point.multiplicity = static_cast<std::size_t>(in_pairs ? (end - k + 1) / 2 : end - k);
    if (point.kind == PointKind::fold && !is_fold(point, share < 0.5 ? to : from, arclength.unknowns(), varied))
      point.kind = PointKind::branch;
    found.emplace(share + tie_break * static_cast<double>(k), std::move(point));
    k = end;
  }
  std::vector<ClassifiedPoint> points;
  points.reserve(found.size());
  for (auto& [share, point] : found) points.push_back(std::move(point));
  return points;
}

bool may_hide_crossing(const CurvePoint& before, const CurvePoint& from, const CurvePoint& to) {
  const double step_ratio = (to.u - from.u).norm() / (from.u - before.u).norm();
  for (Eigen::Index k = 0; k < from.spectrum.size(); ++k) {
    const double now = from.spectrum.growth(k);
    const double predicted = now + step_ratio * (now - before.spectrum.growth(k));
    if (!from.spectrum.is_critical(k) && now * predicted < 0 && now * to.spectrum.growth(k) > 0) return true;
  }
  return false;
}

}  // namespace archipel
