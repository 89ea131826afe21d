#include "analysis/periodic/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace archipel {
namespace {

/// A segment is split if it magnifies a change by more than e^4.5, which is 90.
constexpr double most_growth = 4.5;
/// With this spread, an error of 1e-12 in a segment's derivative is one of 1e-8 in the direction that it shrinks most.
constexpr double most_spread = 9;
/// Segments are made for this share of those limits, so that the mesh need not change at every step.
constexpr double aimed_load = 0.6;
/// With fewer nodes, they would say too little of a limit cycle's shape to fix its phase and to measure its changes.
constexpr Eigen::Index least_cycle_segments = 8;

/// A state that is rare at all nodes is looked at this often in each period. One node near its peak is enough, since
/// the slopes of its trough then ask for more.
constexpr double segments_to_find_peak = 16;

/// The number of equal parts of the period that start at a node.
Eigen::Index fixed_parts(const Study& study, const MappingInputs& inputs) {
  return study.is_autonomous_ode() ? 1 : std::lround(inputs.duration / study.period_at(inputs.parameters));
}

/// The work of a segment grows as the cube of the states, and its memory as their square.
Eigen::Index most_segments(Eigen::Index states) {
  constexpr Eigen::Index most_nodes_times_states = 20'000;
  constexpr Eigen::Index most_for_few_states = 2000;
  return std::min(most_nodes_times_states / states, most_for_few_states);
}

/// How many segments each one should be, as a fraction.
std::vector<double> loads_of(const Study& study, const Shot& shot) {
  // Splitting cannot spread what a pulse does, nor what a bad choice of units does. It ends at these shares of the
  // period.
  constexpr double shortest_for_growth = 1e-4;
  constexpr double shortest_for_spread = 1e-3;
  // The error of the integration hides any wider spread.
  constexpr double widest_spread = 4 * most_spread;
  // A cycle in a plane gets its multiplier from Liouville's formula. Its nodes need only show the course of its
  // troughs.
  constexpr Eigen::Index planar_segments = 24;
  const auto segments = static_cast<double>(shot.orbit.segments());
  const auto parts = static_cast<double>(fixed_parts(study, shot.inputs));
  double all_spread = 0;
  for (const Shot::Strain& strain : shot.strains) all_spread += std::min(strain.spread, widest_spread);
  const bool is_planar = study.is_autonomous_ode() && study.size() == 2;
  const auto resolving = static_cast<double>(is_planar ? planar_segments : most_resolving_segments(study.size()));
  const double allowed_spread = std::max(most_spread, all_spread / (aimed_load * resolving));
  const bool may_grow = segments < static_cast<double>(most_segments(study.size()));
  double least_segments = study.is_autonomous_ode() ? least_cycle_segments : 0;
  if (shot.may_hide_peak && !study.description.dynamics.is_map) least_segments = segments_to_find_peak;
  std::vector<double> loads;
  for (Eigen::Index k = 0; k < shot.orbit.segments(); ++k) {
    const Shot::Strain& strain = shot.strains[static_cast<std::size_t>(k)];
    const double share = shot.orbit.time(k + 1) - shot.orbit.time(k);
    double by_growth = std::min(std::max(strain.growth, 0.0) / most_growth, parts * share / shortest_for_growth);
    double by_spread =
        std::min(std::min(strain.spread, widest_spread) / allowed_spread, parts * share / shortest_for_spread);
    if (!may_grow) by_growth = std::min(by_growth, 1.0);
    if (segments >= resolving) by_spread = std::min(by_spread, 1.0);
    const double by_length = aimed_load * least_segments * parts * share;
    loads.push_back(std::max({by_growth, by_spread, by_length}));
  }
  return loads;
}

/// Adds the starts of equal parts of a segment. Those of a map are whole steps.
void add_parts(const Study& study, double period, double start, double end, double parts, std::vector<double>& times) {
  const bool is_map = study.description.dynamics.is_map;
  if (is_map) parts = std::min(parts, std::round((end - start) * period));
  times.push_back(start);
  for (int part = 1; part < parts; ++part) {
    const double time = std::lerp(start, end, part / parts);
    times.push_back(is_map ? std::round(time * period) / period : time);
  }
}

std::vector<double> split_evenly(const Study& study, const Orbit& orbit, double period, double parts) {
  std::vector<double> times;
  for (Eigen::Index k = 0; k < orbit.segments(); ++k)
    add_parts(study, period, orbit.time(k), orbit.time(k + 1), parts, times);
  times.push_back(1);
  return times;
}

}  // namespace

Eigen::Index most_resolving_segments(Eigen::Index states) {
  // So many segments resolve every multiplier that a floating-point number can hold. A large system gets fewer.
  constexpr Eigen::Index for_whole_range = 128;
  constexpr Eigen::Index most_nodes_times_states = 1200;
  return std::clamp(most_nodes_times_states / states, least_cycle_segments, for_whole_range);
}

std::optional<std::vector<double>> better_times(const Study& study, const Shot& shot) {
  // A mesh that is too fine is only slow, so it is kept until it has this many times the segments that it needs.
  constexpr double most_excess = 1.3;
  // A share of the period is the start of one of its parts to within this rounding.
  constexpr double rounding = 1e-10;
  const Orbit& orbit = shot.orbit;
  const std::vector<double> loads = loads_of(study, shot);
  const auto parts = static_cast<double>(fixed_parts(study, shot.inputs));
  std::vector<double> times;
  bool has_split = false;
  double joined = 1;
  for (Eigen::Index k = 0; k < orbit.segments(); ++k) {
    const double load = loads[static_cast<std::size_t>(k)];
    joined += load;
    if (joined <= aimed_load && std::abs(std::remainder(parts * orbit.time(k), 1)) > rounding) continue;
    const std::size_t before = times.size();
    add_parts(study, orbit.period, orbit.time(k), orbit.time(k + 1), load > 1 ? std::ceil(load / aimed_load) : 1,
              times);
    has_split = has_split || times.size() > before + 1;
    joined = load;
  }
  if (!has_split && static_cast<double>(orbit.segments()) < most_excess * static_cast<double>(times.size()))
    return std::nullopt;
  times.push_back(1);
  return times;
}

std::optional<Orbit> on_mesh(const Shooting& shooting, const Orbit& orbit, const MappingInputs& inputs,
                             const std::vector<double>& times) {
  std::optional<Dense> states = states_at(shooting.system, orbit, inputs, {times.begin(), times.end() - 1});
  if (!states) return std::nullopt;
  Orbit result{times, *states, shooting.coordinates.units_of(*states), inputs.duration};
  for (Eigen::Index i = 0; i < states->rows(); ++i) {
    if (!shooting.coordinates.is_faint(*states, i)) continue;
    for (Eigen::Index k = 0; k < result.segments(); ++k)
      result.units(i, k) = orbit.units(i, orbit.segment_at(result.time(k)));
  }
  return result;
}

std::optional<Orbit> path_through(const Shooting& shooting, const Vector& x, const MappingInputs& inputs,
                                  bool at_rest) {
  const Study& study = shooting.system.study;
  const Eigen::Index segments = study.is_autonomous_ode() ? least_cycle_segments : fixed_parts(study, inputs);
  Orbit orbit{{0, 1}, x, {}, inputs.duration};
  orbit.times = split_evenly(study, orbit, inputs.duration, static_cast<double>(segments));
  orbit.states = x.replicate(1, segments);
  for (Eigen::Index k = 1; k < segments && !at_rest; ++k) {
    const std::optional<System::Images> next =
        shooting.system.images({orbit.states.col(k - 1), {orbit.time(k - 1)}, {orbit.time(k)}}, inputs);
    if (!next) return std::nullopt;
    orbit.states.col(k) = next->values;
  }
  orbit.units = shooting.coordinates.units_of(orbit.states);
  return orbit;
}

std::optional<Shot> adapted(const Shooting& shooting, Orbit orbit, const MappingInputs& inputs,
                            const std::vector<Shooting::Difference>& differences) {
  // Each round divides the worst segments by up to seven, so a few reach the finest mesh that is allowed.
  constexpr int most_rounds = 8;
  // A derivative that has no value may only have overflowed, so one finer mesh is tried.
  constexpr double parts_against_overflow = 16;
  const Study& study = shooting.system.study;
  std::optional<Shot> best;
  for (int round = 0; round < most_rounds; ++round) {
    std::optional<Shot> shot = shooting.linearised(orbit, inputs, differences);
    if (!shot && round > 0) break;
    const std::optional<std::vector<double>> times =
        shot ? better_times(study, *shot) : split_evenly(study, orbit, inputs.duration, parts_against_overflow);
    best = std::move(shot);
    std::optional<Orbit> finer = times ? on_mesh(shooting, orbit, inputs, *times) : std::nullopt;
    if (!finer) break;
    orbit = *std::move(finer);
  }
  return best;
}

}  // namespace archipel
