#include "analysis/diagram/doublings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/words.hpp>

namespace archipel {
namespace {

/// The extent in the parameters of the stable points that follow a flip, as a share of their ranges.
template <class Iterator>
double stable_extent(Iterator flip, Iterator end, Eigen::Index parameters) {
  double extent = 0;
  for (Iterator point = std::next(flip); point != end; ++point) {
    if (point->reported.stability == Stability::unstable) break;
    extent = std::max(extent, (point->u - flip->u).tail(parameters).norm());
  }
  return extent;
}

}  // namespace

bool Doublings::is_deepest(const TracedBranch& branch) const {
  // As a multiple of the cycle that was asked for.
  constexpr std::size_t longest_cycle = 32;
  // A limit cycle costs more.
  constexpr int most_limit_cycle_doublings = 3;
  return branch.cycle == 0 ? branch.doublings >= most_limit_cycle_doublings
                           : 2 * branch.cycle > longest_cycle * space_.study.settings.cycle;
}

bool Doublings::is_minor(const TracedBranch& branch, const ClassifiedPoint& flip) const {
  // About three dots of a figure.
  constexpr double least_visible = 0.005;
  if (space_.study.description.dynamics.is_map) return false;
  const auto parameters = static_cast<Eigen::Index>(space_.study.varied.size());
  const auto here = std::ranges::find_if(branch.points, [&](const ClassifiedPoint& point) { return &point == &flip; });
  return std::max(stable_extent(here, branch.points.end(), parameters),
                  stable_extent(std::reverse_iterator(std::next(here)), branch.points.rend(), parameters)) <
         least_visible;
}

void Doublings::count(const TracedBranch& followed) {
  if (followed.doublings == 0) return;
  for (const ClassifiedPoint& point : followed.points) segments_ += point.orbit.segments();
}

void Doublings::leave_out(const BranchPoint& flip, bool is_minor) {
  left_out_.at(is_minor ? 1 : 0).push_back(flip.parameters);
}

void Doublings::note_flip_outside(const TracedBranch& branch, std::vector<std::string>& notes) const {
  // With another unstable direction, the doubled cycles would be unstable too.
  const auto has_doubled = [](const ClassifiedPoint& point) {
    return point.spectrum.unstable_count() == 1 && point.spectrum.values()[0].real() < 0;
  };
  if (branch.cycle == 0 || branch.doublings > 0 || space_.study.varied.size() > 1 ||
      !std::ranges::all_of(branch.points, has_doubled))
    return;
  notes.push_back(fmt::format(
      "a branch has a multiplier below -1 at all of its points, so there may be cycles with twice its period that the "
      "diagram does not show. To find them, widen the range until it includes the flip, or set {} to {}",
      setting_name("cycle"), 2 * branch.cycle));
}

void Doublings::report(const std::vector<const ClassifiedPoint*>& reached, std::vector<std::string>& notes) const {
  // Enough for one line or two.
  constexpr std::size_t most_named = 8;
  constexpr std::array reasons{"a cascade of doublings has no end",
                               "the cycles that double there are stable over less than a two-hundredth of the range. "
                               "A narrower range shows more of them"};
  for (std::size_t kind = 0; kind < reasons.size(); ++kind) {
    std::vector<ParameterValues> places = left_out_.at(kind);
    for (const ClassifiedPoint* flip : reached) std::erase(places, flip->reported.parameters);
    std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
    if (places.empty()) continue;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(places.size(), most_named); ++i)
      names.push_back(space_.study.place_name(places[i]));
    if (places.size() > most_named) names.push_back(fmt::format("{} more", places.size() - most_named));
    notes.push_back(fmt::format("the doubled cycles are not followed from {} ({}), because {}",
                                counted(places.size(), "flip"), joined(names, "; "), reasons.at(kind)));
  }
}

}  // namespace archipel
