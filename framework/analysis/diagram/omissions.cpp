#include "analysis/diagram/omissions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

#include "analysis/large/leading.hpp"

namespace archipel {
namespace {

/// A cycle of twice the length reaches twice as far across the patches, and so costs at least four times as much.
constexpr std::size_t longest_large_cycle = 4;

bool is_too_long_to_double(const Study& study, std::size_t cycle, const ClassifiedPoint& point) {
  return point.kind == PointKind::flip && 2 * cycle > longest_large_cycle * study.settings.cycle;
}

void note_omitted_branches(const DiagramSpace& space, const TracedBranch& branch, std::vector<std::string>& notes) {
  std::vector<std::string> hopf;
  std::vector<std::string> doubled;
  std::vector<std::string> unstable;
  for (const ClassifiedPoint& point : branch.points) {
    if (!point.is_located || !omits_branches_at(space.study, branch.cycle, point)) continue;
    const std::string place = space.study.place_name(point.reported.parameters);
    if (point.kind == PointKind::hopf) {
      hopf.push_back(place);
    } else {
      (point.is_already_unstable ? unstable : doubled).push_back(place);
    }
  }
  const auto note = [&](std::string_view what, std::vector<std::string> places) {
    if (places.empty()) return;
    places.erase(std::unique(places.begin(), places.end()), places.end());  // Mirror images share their place.
    notes.push_back(fmt::format("with more than {} states in all patches, {}{} at {} are not followed", most_dense,
                                what, places.size() > 1 ? "s" : "", listed(places)));
  };
  note("the limit cycles from the Hopf point", hopf);
  note("the longer cycles from the flip", doubled);
  note("the branches from the already unstable point", unstable);
}

void note_uncounted_stretches(const DiagramSpace& space, const TracedBranch& branch, std::vector<std::string>& notes) {
  const auto& points = branch.points;
  const auto is_counted = [](const ClassifiedPoint& point) { return point.is_located || point.spectrum.is_counted(); };
  const auto is_crowded = [](const ClassifiedPoint& point) {
    return point.spectrum.unstable_count() >= large::most_counted;
  };
  const auto parameter = [](const ClassifiedPoint& point) { return point.reported.parameters.front(); };
  const std::string_view values = space.study.is_autonomous_ode() ? "eigenvalues" : "multipliers";
  for (auto first = std::ranges::find_if_not(points, is_counted); first != points.end();) {
    const auto end = std::find_if(first, points.end(), is_counted);
    // The steps into the stretch and out of it belong to it.
    std::vector<double> stretch;
    std::transform(first == points.begin() ? first : first - 1, end == points.end() ? end : end + 1,
                   std::back_inserter(stretch), parameter);
    notes.push_back(fmt::format(
        "on {}, bifurcations were not looked for from {} = {:.8g} to {:.8g}, because {}. The branch passes {}",
        branch.name(), space.study.varied.front().parameter, std::ranges::min(stretch), std::ranges::max(stretch),
        std::all_of(first, end, is_crowded)
            ? fmt::format("at least {} {} are unstable there", large::most_counted, values)
            : fmt::format("the unstable {} could not be counted there", values),
        space.place_of(first->reported)));
    first = std::find_if_not(end, points.end(), is_counted);
  }
}

}  // namespace

// A branch from a point that is already unstable starts unstable too, and a landscape has very many of them.
bool omits_branches_at(const Study& study, std::size_t cycle, const ClassifiedPoint& point) {
  if (!is_large(study)) return false;
  const bool has_branches = point.kind == PointKind::branch || point.kind == PointKind::flip;
  return point.kind == PointKind::hopf || (has_branches && point.is_already_unstable) ||
         is_too_long_to_double(study, cycle, point);
}

std::vector<std::string> omissions_on(const DiagramSpace& space, const TracedBranch& branch) {
  std::vector<std::string> notes;
  note_uncounted_stretches(space, branch, notes);
  note_omitted_branches(space, branch, notes);
  return notes;
}

}  // namespace archipel
