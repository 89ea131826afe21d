#include "analysis/diagram.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/crossings.hpp"
#include "analysis/orbits.hpp"

namespace archipel {
namespace {

/// What half of a doubled cycle does to the state. It changes sign where the cycle falls back onto the undoubled one.
Vector half_way_change(const Family& family, const Vector& u) {
  Setting half = family.setting(u);
  half.duration /= 2;
  const Vector x = family.states(u);
  const std::optional<System::Image> image = family.system.image(x, half);
  return image ? Vector((image->value - x).cwiseQuotient(family.terrain.scale)) : Vector::Zero(x.size());
}

}  // namespace

Diagram::Diagram(Survey& survey, std::size_t varied, std::vector<double> shares)
    : survey_(survey), varied_(varied), shares_(std::move(shares)) {}

Path Diagram::path_of(const Family& family) const {
  return {family, [this, &family](const Vector& u) {
            std::optional<Family::Local> local = family.at(u);
            if (!local || shares_.size() == 1) return local;
            const Eigen::Index held = family.unknowns() + static_cast<Eigen::Index>(1 - varied_);
            local->add_equation(u[held] - shares_[1 - varied_], Vector::Unit(u.size(), held));
            return local;
          }};
}

// A cycle may have been met at another of its phases. Limit cycles are told apart by their periods and extremes.
bool Diagram::is_known(std::size_t cycle, const Vector& u) {
  const Family& family = survey_.family(cycle);
  const Path path = path_of(family);
  const Setting setting = family.setting(u);
  std::vector<Vector> points;
  for (const Vector& x : phases_of(survey_.system, survey_.terrain, family.states(u), setting.parameters, cycle))
    points.push_back(family.point(x, setting));
  if (points.size() < cycle) return true;
  const Eigen::Index count = survey_.sizes.size();
  const std::optional<System::Image> orbit =
      cycle == 0 ? survey_.system.image(family.states(u), setting, true) : std::nullopt;
  const auto is_within_extremes = [&](const Mark& mark) {
    const auto lies_beyond = [&](const Vector& extreme, double side) {
      return (side * (mark.u - family.point(extreme, setting)).head(count)).maxCoeff() > 2 * Path::longest_step;
    };
    return !orbit || !(lies_beyond(orbit->measures.head(count), -1) || lies_beyond(orbit->measures.tail(count), 1));
  };
  const auto has_period = [&](const Mark& a, const Mark& b) {
    const Eigen::Index period = family.unknowns() - 1;
    const double share =
        (u[position(family)] - a.u[position(family)]) / (b.u[position(family)] - a.u[position(family)]);
    return share >= -0.01 && share <= 1.01 && is_within_extremes(a) &&
           std::abs(std::lerp(a.u[period], b.u[period], share) - u[period]) <=
               0.3 * std::abs(b.u[period] - a.u[period]) + 1e-5;
  };
  return std::ranges::any_of(tracks, [&](const Track& track) {
    if (track.cycle != cycle) return false;
    if (cycle == 0) return std::ranges::adjacent_find(track.marks, has_period) != track.marks.end();
    return std::ranges::any_of(points, [&](const Vector& point) { return track.passes(path, point); });
  });
}

void Diagram::note_special(std::size_t cycle, const Mark& mark) {
  const Family& family = survey_.family(cycle);
  const Setting setting = family.setting(mark.u);
  const std::vector<Vector> phases =
      phases_of(survey_.system, survey_.terrain, family.states(mark.u), setting.parameters, cycle);
  const auto is_same = [&](const Special& known) {
    const Family& other = survey_.family(known.cycle);
    if (std::abs(known.mark.u[position(other)] - mark.u[position(family)]) > 1e-6 || (known.cycle == 0) != (cycle == 0))
      return false;
    if (cycle == 0) return known.mark.kind == mark.kind;
    const bool alike = known.mark.kind == mark.kind || known.mark.kind == PointKind::branch ||
                       mark.kind == PointKind::branch || known.cycle != cycle;
    return alike && std::ranges::any_of(phases, [&](const Vector& x) {
             return (other.point(x, setting) - known.mark.u).norm() < 2e-5;
           });
  };
  if (std::ranges::any_of(specials, is_same)) return;
  specials.push_back({cycle, mark});
  std::ranges::move(offshoots_of(cycle, mark), std::back_inserter(waiting_));
}

/// Whether the branch ends before this step does, as a cycle that shrinks onto a simpler solution.
bool Diagram::has_ended(Track& track, const Station& from, const Station& to) {
  const Family& family = survey_.family(track.cycle);
  if (track.cycle == 0) {
    const Vector before = from.local.flow.cwiseQuotient(survey_.terrain.scale);
    const Vector after = to.local.flow.cwiseQuotient(survey_.terrain.scale);
    if (before.dot(after) < 0 || (after.norm() < before.norm() && after.norm() * family.setting(to.u).duration < 1e-3))
      return true;
  }
  const bool is_doubled = track.cycle == 0 ? track.marks.front().doublings > 0 : track.cycle % 2 == 0;
  return is_doubled && half_way_change(family, from.u).dot(half_way_change(family, to.u)) < 0;
}

/// Adds the step to the track, and says whether the branch goes on.
bool Diagram::take_step(Track& track, const Path& path, const Station& from, const Station& to) {
  const Family& family = survey_.family(track.cycle);
  const auto is_allowed = [&](const Station& at) { return survey_.terrain.is_allowed(family.states(at.u), 1e-7); };
  if (has_ended(track, from, to)) return false;
  for (Mark& mark : crossings_between(path, from, to, position(family))) {
    if (!is_allowed(mark)) break;
    mark.doublings = track.marks.front().doublings;
    note_special(track.cycle, mark);
    track.add(std::move(mark));
  }
  if (!is_allowed(to)) {
    const Vector x = family.states(to.u);
    Eigen::Index lowest = 0;
    Vector::NullaryExpr(x.size(), [&](Eigen::Index i) {
      return survey_.system.study.is_signed(i) ? 0 : x[i] / survey_.terrain.scale[i];
    }).minCoeff(&lowest);
    if (track.marks.back().u[lowest] > 1e-6)
      track.add({path.located(from, to, [&](const Station& at) { return at.u[lowest]; }).first});
    return false;
  }
  const bool closes = track.marks.size() > 5 && path.passes(from, to, track.marks[1].u);
  track.add({to});
  return !closes && !path.is_leaving_range(to);
}

void Diagram::follow(Track& track, Station from, double length) {
  Family& family = survey_.family(track.cycle);
  const Path path = path_of(family);
  const double first_period = family.setting(from.u).duration;
  std::optional<Station> before;
  for (bool goes_on = !path.is_leaving_range(from); goes_on;) {
    Path::depart(family, from);
    std::optional<Station> to = path.next(
        from, length, [&](const Station& trial) { return before && may_hide_crossing(*before, from, trial); });
    // A point that fell very near a branch point has an unsure tangent, and the way that led to it is a better guide.
    for (double leap = 1e-4; !to && before && leap < 1e-2; leap *= 4) {
      const Vector heading =
          (before->u - from.u).norm() > 1e-6 ? Vector((from.u - before->u).normalized()) : from.tangent;
      to = path.corrected(from.u + (length = leap) * heading, heading, 0.5 * leap);
      if (to && (to->tangent.dot(heading) < 0.8 || std::abs(to->u[position(family)] - 0.5) > 0.5)) to.reset();
    }
    if (!to || track.marks.size() > Track::most_points) return survey_.lose(track, "a branch");
    goes_on = take_step(track, path, from, *to);
    before = std::exchange(from, *std::move(to));
    if (survey_.is_unbounded(track, from.u, "a branch")) return;
    if (family.is_limit_cycle() && family.setting(from.u).duration > 50 * first_period)
      return survey_.note_end(track, "a branch", "has a period that grows without bound, and is left");
    if (family.has_multipliers() && from.spectrum.size() > 0 && from.spectrum.growth(0) > 1e6)
      return survey_.note_end(track, "a branch", "is too unstable to follow further");
  }
}

// The first step is short enough that the multiplier which has just crossed is still near where it did.
void Diagram::branch_off(const Offshoot& offshoot) {
  const auto& [cycle, origin, direction] = offshoot;
  Family& family = survey_.family(cycle);
  const Path path = path_of(family);
  if (family.is_limit_cycle()) family.anchor(origin.u, origin.local.flow);
  // Where several cross at once, the equations tell the new branches apart only further out.
  for (double length = origin.multiplicity > 1 ? 1e-2 : 3e-4; length > 1e-6; length /= 10) {
    const std::optional<Station> first =
        path.corrected(origin.u + length * direction, direction, std::min(100 * length, 0.05));
    if (!first || (origin.kind == PointKind::flip && length > 1e-5 &&
                   (first->spectrum.values().array() - 1.0).abs().minCoeff() > 0.1))
      continue;
    const double share = first->u[position(family)];
    if (share < 0 || share > 1 || !survey_.terrain.is_allowed(family.states(first->u)) || is_known(cycle, first->u))
      return;
    Track& track = tracks.emplace_back(Track{cycle});
    track.add(origin);
    track.marks.back().tangent = (first->u - origin.u).normalized();
    track.add({*first});
    follow(track, *first, length);
    return;
  }
  if (origin.multiplicity > 1) return;  // Then most directions lead nowhere.
  Track stump{cycle, {origin}};
  survey_.note_end(stump, "a new branch", "was lost where it starts,");
}

void Diagram::explore(const Vector& x, const Setting& setting, std::size_t cycle) {
  Family& family = survey_.family(cycle);
  const Vector u = family.point(x, setting);
  if (survey_.is_full(tracks.size()) || is_known(cycle, u)) return;
  if (family.is_limit_cycle()) family.anchor(u, survey_.system.image(x, {setting.parameters}).value().value);
  std::optional<Station> start = path_of(family).corrected(u, Vector::Unit(u.size(), position(family)), 1e-3);
  if (!start) return;
  Track& track = tracks.emplace_back(Track{cycle});
  track.add({*start});
  follow(track, *start, Path::longest_step / 4);
  if (track.marks.size() < 6 || !track.passes(path_of(family), start->u - 1e-5 * start->tangent)) {
    track.reverse();
    start->tangent = -start->tangent;
    follow(track, *start, Path::longest_step / 4);
  }
  for (; !waiting_.empty() && !survey_.is_full(tracks.size()); waiting_.pop_front())
    branch_off(Offshoot(waiting_.front()));
}

}  // namespace archipel
