#include "analysis/diagram/seeds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <chrono>
#include <cmath>
#include <mutex>

#include "analysis/roots/search.hpp"
#include "sweep/threads.hpp"

namespace archipel {
namespace {

/// The inner ones are unlike the round numbers at which models tend to be degenerate.
constexpr std::array main_places{0.0, 1.0, 0.4817, 0.2371, 0.7583};

/// The shares of the range at which solutions are looked for. Where that is cheap, more places find the isolated
/// branches that a narrower range would: evenly spread ones, and ones that crowd towards the lower end, since a range
/// that is generously wide usually has its detail there.
std::vector<double> seed_places(const Study& study) {
  constexpr Eigen::Index most_cheap_states = 4;
  constexpr int even_places = 16;
  constexpr int crowded_places = 12;
  constexpr double crowding = 0.63;
  std::vector<double> places(main_places.begin(), main_places.end());
  const bool is_cheap = study.is_autonomous_ode() || study.description.dynamics.is_map;
  if (!is_cheap || study.size() > most_cheap_states || study.varied.size() > 1 || study.settings.cycle > 1)
    return places;
  for (int i = 0; i < even_places; ++i) places.push_back((i + main_places[3]) / even_places);
  for (int i = 1; i <= crowded_places; ++i) places.push_back(main_places[3] * std::pow(crowding, i));
  return places;
}

/// The solutions at one place on a line, and the end of a run if that may be on its way to a limit cycle.
Seeds seeds_at(System& system, const ScaledResidual& scaling, const ParameterValues& parameters, std::size_t line,
               const SearchEffort& effort) {
  // A run that ends at this relative distance from a stable root is taken to approach it, and not a limit cycle.
  constexpr double settled_distance = 0.01;
  const std::size_t cycle = system.study.settings.cycle;
  const MappingInputs inputs = system.inputs(parameters, cycle);
  const Roots roots = search_roots(system, scaling, inputs, effort);
  const auto learnt = std::make_shared<const System>(system);
  Seeds seeds{.is_cut_short = roots.was_late};
  bool has_settled = !roots.simulated;
  for (const Roots::Root& root : roots.found) {
    if (root.spectrum.values().allFinite() && !root.is_in_continuum)
      seeds.starts.push_back({BranchStart::Way::solution, {cycle, line}, learnt, root.x, inputs});
    has_settled = has_settled || (root.spectrum.unstable_count() == 0 &&
                                  scaling.distance(root.x, *roots.simulated) < settled_distance);
  }
  if (!has_settled) seeds.spare.push_back({BranchStart::Way::simulation, {0, line}, learnt, *roots.simulated, inputs});
  if (is_large(system.study) && !roots.has_settled && !(has_settled && roots.simulated)) seeds.unsettled = {parameters};
  return seeds;
}

Vector sizes_of(const std::vector<BranchStart>& starts, const ScaledResidual& scaling, Eigen::Index patches) {
  // A seed on a branch that goes to infinity would otherwise make the steps too coarse for all other branches.
  constexpr double most_times_scale = 30;
  Vector sizes = scaling.scale;
  for (const BranchStart& seed : starts)
    sizes = sizes.cwiseMax(seed.x.cwiseAbs().cwiseMin(most_times_scale * scaling.scale));
  return sizes.reshaped(patches, sizes.size() / patches).colwise().maxCoeff().replicate(patches, 1).reshaped();
}

SearchEffort effort_for(const Study& study) {
  // Far less than for equilibria: a root that is missed here is usually reached from another place or another branch.
  constexpr double patience = 2;
  // Two roots that are this near meet at a fold or a branch point close by, where one leads to the other.
  constexpr double nearness = 1e-2;
  // With a limit on the time, the rest is left for the branches.
  constexpr double share_of_time = 0.6;
  SearchEffort effort{.patience = patience, .nearness = nearness, .is_for_seeds = true};
  if (const std::optional<double> seconds = study.settings.seconds) {
    effort.is_late = [allowed = share_of_time * *seconds, start = std::chrono::steady_clock::now()] {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() > allowed;
    };
  }
  return effort;
}

}  // namespace

std::vector<ParameterLine> lines_of(const Study& study) {
  if (study.varied.size() == 1) return {{0, {0}}};
  // Near the middle and just inside each edge of the plane, since a model is often degenerate on the edge itself.
  constexpr std::array held_places{0.4817, 0.0213, 0.9787};
  std::vector<ParameterLine> lines;
  for (const double held : held_places) {
    lines.push_back({0, {0, held}});
    lines.push_back({1, {held, 0}});
  }
  return lines;
}

std::size_t seed_place_count(const Study& study) { return seed_places(study).size(); }

// Only in a plane does a run surely come to a cycle, and soon. So only there are the further places simulated.
Seeds find_seeds(const System& system, const ScaledResidual& scaling, bool with_limit_cycles) {
  const Study& study = system.study;
  const std::vector<ParameterLine> lines = lines_of(study);
  const std::vector<double> places = seed_places(study);
  const auto is_main = [&](std::size_t i) { return i % places.size() < main_places.size(); };
  const bool is_planar = with_limit_cycles && study.size() - scaling.conserved.cols() == 2;
  const SearchEffort usual = effort_for(study);
  std::vector<Seeds> found(lines.size() * places.size());
  std::mutex telling;
  std::size_t searched = 0;
  std::atomic<std::size_t> next = 0;
  side_by_side(threads_at_hand(), [&](std::size_t /*thread*/) {
    for (std::size_t i = 0; (i = next++) < found.size();) {
      found[i].is_cut_short = usual.is_late && usual.is_late() && i > 0;
      if (found[i].is_cut_short) continue;
      const std::size_t line = i / places.size();
      std::vector<double> shares = lines[line].shares;
      shares[lines[line].varied] = places[i % places.size()];
      SearchEffort effort = usual;
      effort.simulates = is_main(i) || is_planar || study.description.dynamics.is_map;
      System own(system);
      found[i] = seeds_at(own, scaling, study.parameters_at(shares), line, effort);
      const std::scoped_lock lock(telling);
      if (study.settings.activity)
        study.settings.activity(fmt::format("{} of {} searched", ++searched, counted(found.size(), "place")));
    }
  });
  Seeds all;
  for (std::size_t i = 0; i < found.size(); ++i) {
    std::ranges::move(found[i].starts, std::back_inserter(all.starts));
    if (with_limit_cycles) std::ranges::move(found[i].spare, std::back_inserter(is_main(i) ? all.starts : all.spare));
    std::ranges::move(found[i].unsettled, std::back_inserter(all.unsettled));
    all.is_cut_short = all.is_cut_short || found[i].is_cut_short;
  }
  std::ranges::sort(all.unsettled);
  all.sizes = sizes_of(all.starts, scaling, study.patches());
  return all;
}

}  // namespace archipel
