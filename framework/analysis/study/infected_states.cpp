#include "analysis/study/infected_states.hpp"

#include <algorithm>
#include <set>

#include "analysis/roots/linear.hpp"
#include "analysis/study/changes.hpp"

namespace archipel {
namespace {

/// Some states that stay at 0 once they all are, and the number of totals that the others then conserve.
struct EmptyFace {
  std::vector<bool> is_empty;
  Eigen::Index totals = 0;

  [[nodiscard]] bool is_whole_space() const { return std::ranges::count(is_empty, true) == 0; }
};

/// The largest such face within these states. All species of a state go together.
EmptyFace face_within(const SampledChanges& changes, const std::vector<std::vector<std::size_t>>& groups,
                      std::vector<bool> is_empty) {
  while (true) {
    const SampledChanges::Samples samples = changes.with_empty(is_empty);
    const auto fills = [&](const std::vector<std::size_t>& group) {
      return std::ranges::any_of(group, [&](std::size_t s) { return is_empty[s] && samples.changes[s]; });
    };
    if (const auto filled = std::ranges::find_if(groups, fills); filled != groups.end()) {
      for (const std::size_t s : *filled) is_empty[s] = false;
      continue;
    }
    if (samples.sums.cols() < samples.sums.rows()) return {is_empty};  // The equations have no value on this face.
    const Eigen::Index unchanged = (basis_of(samples.sums).sizes.array() < SampledChanges::noise).count();
    return {is_empty, unchanged - std::ranges::count(is_empty, true)};
  }
}

/// The faces that come of letting one more name in, in the order of the names.
std::vector<EmptyFace> faces_after(const EmptyFace& face, const SampledChanges& changes,
                                   const std::vector<std::vector<std::size_t>>& groups) {
  std::vector<EmptyFace> faces;
  for (const std::vector<std::size_t>& group : groups) {
    if (!face.is_empty[group.front()]) continue;
    std::vector<bool> fewer = face.is_empty;
    for (const std::size_t s : group) fewer[s] = false;
    EmptyFace next = face_within(changes, groups, std::move(fewer));
    if (!next.is_whole_space()) faces.push_back(std::move(next));
  }
  return faces;
}

}  // namespace

// From the face on which everything is empty, states are let back in while that loses no total. The first to be let in
// decides the rest: after I, the face without S is a dead end. So each first choice that conserves something is tried.
std::vector<bool> infected_states(const Study& study) {
  // The faces that are tried grow as the square of the names, and the work for each as the square of the states.
  constexpr std::size_t most_names = 30;
  constexpr std::size_t most_states = 200;
  constexpr Eigen::Index most_entries = 20'000;  // As many as a diagram may have.
  const std::size_t states = study.description.dynamics.states.size();
  std::vector<std::vector<std::size_t>> groups = states_by_name(study.description);
  if (groups.size() < 2 || groups.size() > most_names || states > most_states || study.size() > most_entries) return {};
  // Of two choices that are equally good, the state that starts larger is let in, since the infected start rare.
  const Vector initial = study.initial(study.parameters_at(0.5)).cwiseAbs();
  std::ranges::stable_sort(groups, std::greater(), [&](const std::vector<std::size_t>& group) {
    return initial
        .segment(static_cast<Eigen::Index>(group.front()) * study.patches(), std::ssize(group) * study.patches())
        .sum();
  });
  const SampledChanges changes(study);
  EmptyFace face = face_within(changes, groups, std::vector(states, true));
  std::vector<EmptyFace> starts = faces_after(face, changes, groups);
  std::erase_if(starts, [](const EmptyFace& start) { return start.totals == 0; });
  starts.insert(starts.begin(), face);
  const auto merit = [](const EmptyFace& one) {
    return std::pair(one.totals, std::ranges::count(one.is_empty, false));
  };
  std::set<std::vector<bool>> visited;
  for (EmptyFace& reached : starts) {
    while (!reached.is_whole_space() && visited.insert(reached.is_empty).second) {
      if (merit(reached) > merit(face)) face = reached;
      const std::vector<EmptyFace> next = faces_after(reached, changes, groups);
      const auto best = std::ranges::max_element(next, {}, &EmptyFace::totals);
      if (best != next.end() && best->totals >= reached.totals) reached = *best;
    }
  }
  const bool has_continuum =
      face.totals > 0 && face.totals > face_within(changes, groups, std::vector(states, false)).totals;
  return has_continuum ? face.is_empty : std::vector<bool>();
}

}  // namespace archipel
