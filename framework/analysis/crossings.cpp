#include "analysis/crossings.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/linear.hpp"

namespace archipel {
namespace {

/// At a fold the parameter pushes along a direction in which the states have no effect. At a branch point it does not.
bool is_fold(const Mark& mark, const Station& beside, Eigen::Index unknowns, Eigen::Index varied) {
  const Dense lost = basis_of(mark.local.jacobian.topLeftCorner(unknowns, unknowns))
                         .columns.rightCols(static_cast<Eigen::Index>(mark.multiplicity));
  const Vector push = mark.local.jacobian.col(varied).head(unknowns);
  return (lost.transpose() * push).norm() >
         1e-5 * (push.norm() + beside.local.jacobian.col(varied).head(unknowns).norm()) + 1e-9;
}

}  // namespace

std::vector<Mark> crossings_between(const Path& path, const Station& from, const Station& to, Eigen::Index varied) {
  const auto [fewer, more] = std::minmax({from.spectrum.unstable_count(), to.spectrum.unstable_count()});
  std::map<double, Mark> found;
  for (Eigen::Index k = fewer; k < more;) {
    const auto [station, share] = path.located(from, to, [k](const Station& at) { return at.spectrum.growth(k); });
    Mark mark{station, station.spectrum.kind_of(k), 0, station.spectrum.values()[k]};
    // Those that cross with it are as near to 0 here, beside how much they change over the step.
    const auto crosses_too = [&, &here = station](Eigen::Index j) {
      return here.spectrum.kind_of(j) == mark.kind &&
             std::abs(here.spectrum.growth(j) - here.spectrum.growth(k)) <=
                 1e-5 * std::abs(to.spectrum.growth(j) - from.spectrum.growth(j));
    };
    Eigen::Index end = k + 1;
    while (end < more && crosses_too(end)) ++end;
    const bool in_pairs = mark.kind == PointKind::hopf || mark.kind == PointKind::torus;
    mark.multiplicity = static_cast<std::size_t>(in_pairs ? (end - k + 1) / 2 : end - k);
    if (mark.kind == PointKind::fold && !is_fold(mark, share < 0.5 ? to : from, path.unknowns(), varied))
      mark.kind = PointKind::branch;
    found.emplace(share + 1e-14 * static_cast<double>(k), std::move(mark));
    k = end;
  }
  std::vector<Mark> marks;
  marks.reserve(found.size());
  for (auto& [share, mark] : found) marks.push_back(std::move(mark));
  return marks;
}

bool may_hide_crossing(const Station& before, const Station& from, const Station& to) {
  const double reach = (to.u - from.u).norm() / (from.u - before.u).norm();
  for (Eigen::Index k = 0; k < from.spectrum.size(); ++k) {
    const double now = from.spectrum.growth(k);
    const double foreseen = now + reach * (now - before.spectrum.growth(k));
    if (!from.spectrum.is_critical(k) && now * foreseen < 0 && now * to.spectrum.growth(k) > 0) return true;
  }
  return false;
}

}  // namespace archipel
