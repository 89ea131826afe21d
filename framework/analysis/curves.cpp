#include "analysis/curves.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/analysis.hpp"
#include "analysis/linear.hpp"
#include "analysis/orbits.hpp"

namespace archipel {

std::complex<double> Curves::nearest_critical(const Spectrum& spectrum) const {
  Eigen::Index nearest = 0;
  (spectrum.values().array() - critical_).abs().minCoeff(&nearest);
  return spectrum.values()[nearest];
}

/// It is 0 on the curve. Nothing comes back where the critical eigenvalue has changed its kind.
std::optional<double> Curves::test(const Family& family, const Family::Local& local) const {
  const double pace = family.has_multipliers() ? 1 : family.terrain.pace({});
  if (kind_ == PointKind::fold) {
    Dense matrix = family.restricted(local);
    if (family.has_multipliers()) matrix.diagonal().array() -= 1;
    return signed_distance_to_singular(matrix) / pace;
  }
  const Spectrum spectrum = family.spectrum(local);
  const std::complex<double> critical = nearest_critical(spectrum);
  if (spectrum.kind_of(critical) != kind_) return std::nullopt;
  return family.has_multipliers() ? std::abs(critical) - 1 : critical.real() / pace;
}

Path Curves::path_of(const Family& family) const {
  const auto test_at = [this, &family](const Vector& u) {
    const std::optional<Family::Local> local = family.at(u, false);
    return local ? test(family, *local) : std::nullopt;
  };
  return {family, [this, &family, test_at](const Vector& u) -> std::optional<Family::Local> {
            std::optional<Family::Local> local = family.at(u);
            const std::optional<double> value = local ? test(family, *local) : std::nullopt;
            if (!value) return std::nullopt;
            Vector gradient(u.size());
            for (Eigen::Index i = 0; i < u.size(); ++i) {
              const auto [back, ahead] = family.reach(u, i);
              const std::optional<double> low = test_at(u - back * Vector::Unit(u.size(), i));
              const std::optional<double> high = test_at(u + ahead * Vector::Unit(u.size(), i));
              if (!low || !high) return std::nullopt;
              gradient[i] = (*high - *low) / (back + ahead);
            }
            local->add_equation(*value, gradient);
            return local;
          }};
}

bool Curves::is_known(const Diagram::Special& special) {
  const Family& family = survey_.family(special.cycle);
  const Path path = path_of(family);
  const Setting setting = family.setting(special.mark.u);
  const std::vector<Vector> phases =
      phases_of(survey_.system, survey_.terrain, family.states(special.mark.u), setting.parameters, special.cycle);
  const auto is_beside = [&](const Mark& mark) {
    return (mark.u - special.mark.u).tail(3).norm() < Path::longest_step;
  };
  return std::ranges::any_of(tracks, [&](const Track& track) {
    if (track.cycle != special.cycle || track.marks.front().kind != kind_) return false;
    if (track.cycle == 0) return std::ranges::any_of(track.marks, is_beside);
    return std::ranges::any_of(phases, [&](const Vector& x) { return track.passes(path, family.point(x, setting)); });
  });
}

// At a cusp the curve goes on in the states, but stands still and turns back in the parameters.
void Curves::look_for_cusp(Track& track, const Path& path, const Station& from, const Station& to) {
  const Vector heading = from.tangent.tail(2).normalized();
  if (kind_ != PointKind::fold || heading.dot(to.tangent.tail(2)) >= 0) return;
  const Mark cusp{path.located(from, to, [&](const Station& at) { return heading.dot(at.tangent.tail(2)); }).first,
                  PointKind::cusp};
  if (cusp.tangent.tail(2).norm() > 1e-2 * (from.tangent - to.tangent).tail(2).norm() ||
      !survey_.terrain.is_allowed(survey_.family(track.cycle).states(cusp.u), 1e-7))
    return;
  track.add(cusp);
  const auto is_same = [&](const Diagram::Special& known) {
    return known.cycle == track.cycle && (known.mark.u - cusp.u).norm() < 1e-4;
  };
  if (std::ranges::none_of(cusps, is_same)) cusps.push_back({track.cycle, cusp});
}

bool Curves::follow(Track& track, Station from) {
  Family& family = survey_.family(track.cycle);
  const Path path = path_of(family);
  const std::string what = fmt::format("a {} curve", point_kind_names.at(static_cast<std::size_t>(kind_)));
  const double first_frequency = std::abs(critical_.imag());
  double length = Path::longest_step / 4;
  while (!path.is_leaving_range(from)) {
    Path::depart(family, from);
    if (kind_ != PointKind::fold) critical_ = nearest_critical(from.spectrum);
    if (std::abs(critical_.imag()) < 0.02 * first_frequency &&
        (kind_ == PointKind::hopf || kind_ == PointKind::torus)) {
      survey_.note_end(track, what, "ends where its pair of eigenvalues turns real, about");
      break;
    }
    length = std::min(length, Path::longest_step / 2);
    std::optional<Station> to = path.next(from, length);
    if (!to || track.marks.size() > Track::most_points) {
      survey_.lose(track, what);
      break;
    }
    look_for_cusp(track, path, from, *to);
    if (!survey_.terrain.is_allowed(family.states(to->u), 1e-7) || survey_.is_unbounded(track, to->u, what)) break;
    const bool closes = track.marks.size() > 5 && path.passes(from, *to, track.marks.front().u);
    track.add({*to, kind_});
    if (closes) return true;
    from = *std::move(to);
  }
  return false;
}

void Curves::explore(const Diagram::Special& special) {
  const auto& [cycle, mark] = special;
  kind_ = mark.kind;
  critical_ = mark.critical;
  // Folds that coincide have no single curve, and nor has a branch point.
  if (kind_ == PointKind::branch || (kind_ == PointKind::fold && mark.multiplicity > 1) ||
      survey_.is_full(tracks.size()) || is_known(special))
    return;
  Family& family = survey_.family(cycle);
  if (family.is_limit_cycle()) family.anchor(mark.u, mark.local.flow);
  const Path path = path_of(family);
  std::optional<Station> start = path.corrected(mark.u, mark.local.jacobian.bottomRows(1).transpose(), 1e-3);
  Track& track = tracks.emplace_back(Track{cycle});
  track.add({start.value_or(mark), kind_});
  if (!start) return survey_.lose(track, "a curve");
  if (follow(track, *start)) return;
  track.reverse();
  start->tangent = -start->tangent;
  critical_ = mark.critical;
  follow(track, *start);
}

}  // namespace archipel
