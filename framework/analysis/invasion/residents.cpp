#include "analysis/invasion/residents.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "expression/calculus.hpp"

namespace archipel::invader {
namespace {

/// The residents have settled when they change by no more than this. Their steps have a tolerance of 1e-12.
constexpr double settled = 1e-10;
/// A change below this is rounding.
constexpr double unchanged = 1e-14;
/// A state that has fallen to this share of its size has died out.
constexpr double remnant = 1e-12;

[[noreturn]] void refuse_restless() {
  throw Unanswered("without the invaders, the other states reach neither an equilibrium nor a periodic solution",
                   "They may grow without bound, be chaotic, or settle very slowly. Use 'run' with the invading states "
                   "at 0 to see what they do, and start them nearer to where they settle.");
}

/// Whether the step takes away most of an entry that is still large enough to affect the others.
bool ends_a_state(const Vector& x, const Vector& step, const Vector& scale) {
  constexpr double least_share = 1e-9;
  return (x.array() > least_share * scale.array() && step.array() < -x.array() / 2).any();
}

/// The limit of four values at equal intervals, if each difference is the same share of the one before (Aitken). The
/// approach is then direct, so that this leads only where the run itself would go.
struct Extrapolation {
  Extrapolation(const std::array<Vector, 4>& values, const Vector& scale) : limit(values[3]) {
    // The share may drift by so much of its distance from 1 over the whole approach.
    constexpr double most_drift = 0.01;
    // Where a state dies out, as an epidemic does, the limit may lie in a continuum, and no later period mends its
    // error.
    constexpr double lasting_error = 1e-11;
    constexpr double error_of_run = 1e-13;
    const auto difference = [&](std::size_t i) -> Vector {
      return (values.at(i + 1) - values.at(i)).cwiseQuotient(scale);
    };
    const Vector first = difference(0);
    const Vector second = difference(1);
    const double share = first.dot(second) / first.squaredNorm();
    const Vector miss = second - share * first;
    const Vector next_miss = difference(2) - share * second;
    if (!(share > 0 && share < 1) ||
        std::max(miss.norm(), next_miss.norm()) > most_drift * (1 - share) * (1 - share) * first.norm())
      return;
    const Vector step = share / (1 - share) * (values[3] - values[2]);
    if (ends_a_state(values[3], step, scale) &&
        next_miss.lpNorm<Eigen::Infinity>() > std::max(lasting_error * (1 - share) * (1 - share), error_of_run))
      return;
    intervals = 1 / (1 - share);
    limit += step;
    // A population that dies out must not be taken past 0, nor to 0 itself, from where it could not come back.
    limit = (limit.array() * values[3].array() > 0).select(limit, values[3] * unchanged);
  }

  Vector limit;
  double intervals = 0;  ///< In which the distance falls by the factor e.
};

}  // namespace

Residents::Residents(const Equations& equations, const ProgressReporter& progress)
    : stretches(equations, progress),
      equations_(equations),
      progress_(progress),
      rates_(equations.resident_rates, equations.roles.patches),
      rate_magnitudes_(magnitudes(equations.resident_rates), equations.roles.patches) {
  for (std::vector<Expr> values : equations.resident_jumps) {
    for (std::size_t s = 0; s < values.size(); ++s) {
      if (!equations.description.dynamics.states[s].is_signed) values[s] = choose(values[s] < 0.0, 0.0, values[s]);
    }
    jumps_.emplace_back(values, equations.roles.patches);
  }
}

Orbit Residents::settle(const ParameterValues& parameters, const Timing& timing) {
  // As a runner counts it. That is some millions of steps for a small model, and this many for a large landscape.
  constexpr double most_effort = 30'000;
  effort_left_ = most_effort;
  Vector x = initial(parameters);
  scale_.setConstant(x.size(), std::numeric_limits<double>::min());
  widen_scale(x);
  Orbit orbit = timing.period == 0 ? come_to_rest(x, parameters) : repeat(x, parameters, timing);
  effort_left_ = most_effort;
  compare_with_start(orbit, x);
  return orbit;
}

void Residents::compare_with_start(Orbit& orbit, const Vector& start) const {
  constexpr double same_state = 1e-6;  // A smaller change hardly shows in the digits of an answer.
  orbit.has_moved = distance(orbit.start, start) > same_state;
  const auto patches = static_cast<Eigen::Index>(equations_.roles.patches);
  const auto by_patch = [&](const Vector& x) {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(patches);
    for (std::size_t s = 0; s < equations_.is_followed.size(); ++s) {
      if (equations_.is_followed[s]) sums += x.segment(static_cast<Eigen::Index>(s) * patches, patches).array().abs();
    }
    return sums;
  };
  orbit.emptied_patches = static_cast<std::size_t>((by_patch(start) > 0 && by_patch(orbit.start) == 0).count());
  if (equations_.holds_total)
    orbit.outgrown = (orbit.start.array().abs() < remnant * start.array().abs()).select(remnant * start, 0);
}

bool Residents::is_at_rest(const Vector& x, const ParameterValues& parameters) {
  if (std::ranges::any_of(equations_.resident_rates, [](const Expr& rate) { return rate.varies(with_time); }))
    return false;
  const Moment moment{parameters, 0, x};
  return (rates_.at(moment).array().abs() <= unchanged * rate_magnitudes_.at(moment).array()).all();
}

Vector Residents::initial(const ParameterValues& parameters) {
  std::vector<Expr> values;
  for (const State& state : equations_.description.dynamics.states)
    values.push_back(equations_.roles.is_invader[state.symbol->index] ? 0.0 : state.initial);
  return PatchValues(values, equations_.roles.patches).at({parameters, equations_.description.start, Vector()});
}

void Residents::spend(double effort) {
  effort_left_ -= effort;
  if (effort_left_ < 1) refuse_restless();
}

Vector Residents::after(const Stage& stage, const Vector& x, const ParameterValues& parameters) {
  // What a jump costs for each entry, and a stretch beyond its steps, in a runner's units of effort.
  constexpr double effort_of_entry = 1e-5;
  constexpr double effort_of_jump = 0.01;
  constexpr double effort_of_stretch = 0.2;
  if (stage.jump) {
    progress_.poll();
    spend(std::min(1.0, effort_of_jump + effort_of_entry * static_cast<double>(x.size())));
    Vector next = jumps_[*stage.jump].at({parameters, stage.from, x});
    if (!next.allFinite()) refuse_restless();
    return next;
  }
  if (is_at_rest(x, parameters)) return x;
  Stretches::Run run = stretches.residents(x, parameters, stage, static_cast<std::size_t>(effort_left_));
  if (!run.residents) refuse_restless();
  spend(effort_of_stretch + static_cast<double>(run.effort));
  return std::move(*run.residents);
}

void Residents::widen_scale(const Vector& x) {
  const auto patches = static_cast<Eigen::Index>(equations_.roles.patches);
  for (Eigen::Index first = 0; first < x.size(); first += patches)
    scale_.segment(first, patches)
        .setConstant(std::max(scale_[first], x.segment(first, patches).cwiseAbs().maxCoeff()));
}

double Residents::distance(const Vector& a, const Vector& b) const {
  // With this floor, a state that dies out has settled once it is about 1e-14 of what it was.
  constexpr double share_of_scale = 1e-4;
  return ((a - b).array().abs() / (a.array().abs().max(b.array().abs()) + share_of_scale * scale_.array())).maxCoeff();
}

/// With 0 for what is dying out. A ratio such as S/N would otherwise be one of two remnants.
Vector Residents::without_remnants(const Vector& x, const Vector& earlier) const {
  return (x.array().abs() < remnant * scale_.array() && x.array().abs() < earlier.array().abs()).select(0, x);
}

// Each span is twice the last. A slow drift then gives a change that grows, and is not taken for rest.
Orbit Residents::come_to_rest(Vector x, const ParameterValues& parameters) {
  // The first span is unlike the scenario's length, which may be a multiple of a cycle's period.
  constexpr double first_share = 0.6180339887;
  // Enough for a state that decays as 1/t.
  constexpr int most_doublings = 60;
  // A span that takes more effort than this, and more than the one before, may be going round a limit cycle.
  constexpr double effort_of_cycling = 2;
  const Description& description = equations_.description;
  if (is_at_rest(x, parameters)) return {x};
  double span = first_share * (description.end > description.start ? description.end - description.start : 1);
  double last_change = 0;
  double last_effort = HUGE_VAL;
  for (int doublings = 0; doublings < most_doublings; ++doublings, span *= 2) {
    const double effort_before = effort_left_;
    const Vector earlier = std::exchange(x, after({0, span}, x, parameters));
    const double effort = effort_before - effort_left_;
    widen_scale(x);
    const double change = distance(x, earlier);
    if (change <= settled && change <= last_change) return {without_remnants(x, earlier)};
    if (change > settled && effort > std::max(effort_of_cycling, last_effort)) {
      if (const std::optional<double> period = return_time(x, parameters, span)) return {x, *period, {{0, *period}}, 0};
    }
    last_change = change;
    last_effort = effort;
  }
  refuse_restless();
}

// The path is followed in steps over which it turns little, until it passes through the plane across it at x.
std::optional<double> Residents::return_time(const Vector& x, const ParameterValues& parameters, double longest) {
  constexpr double least_cosine = 0.95;
  constexpr int most_steps = 2000;
  // Only a crossing this near to x, beside the size of the orbit, is located exactly.
  constexpr double near_share = 0.3;
  constexpr int newton_steps = 5;
  // A damped oscillation misses x by its decay in one turn, which is far more than this share of its size.
  constexpr double closed_share = 1e-9;
  const auto velocity_at = [&](const Vector& y) -> Vector {
    return rates_.at({parameters, 0, y}).cwiseQuotient(scale_);
  };
  const auto offset_of = [&](const Vector& y) -> Vector { return (y - x).cwiseQuotient(scale_); };
  const Vector normal = velocity_at(x).normalized();
  Vector y = x;
  double time = 0;
  double step = longest / most_steps;
  double extent = 0;
  for (int steps = 0; steps < most_steps && time < longest; ++steps) {
    const Vector next = after({0, step}, y, parameters);
    const Vector chord = (next - y).cwiseQuotient(scale_).normalized();
    if (std::min(chord.dot(velocity_at(y).normalized()), chord.dot(velocity_at(next).normalized())) < least_cosine) {
      step /= 2;
      continue;
    }
    extent = std::max(extent, offset_of(next).norm());
    const double before = normal.dot(offset_of(y));
    const double beyond = normal.dot(offset_of(next));
    if (const double share = before / (before - beyond);
        before < 0 && beyond >= 0 && offset_of(y + share * (next - y)).norm() < near_share * extent) {
      double last = share * step;
      for (int round = 0; round < newton_steps; ++round) {
        const Vector end = after({0, last}, y, parameters);
        if (offset_of(end).norm() <= closed_share * extent) return time + last;
        last = std::clamp(last - normal.dot(offset_of(end)) / normal.dot(velocity_at(end)), unchanged * step, step);
      }
    }
    y = next;
    time += std::exchange(step, std::sqrt(2) * step);
  }
  return std::nullopt;
}

Orbit Residents::repeat(Vector x, const ParameterValues& parameters, const Timing& timing) {
  constexpr std::size_t longest_cycle = 64;
  // An approach from alternate sides first looks like a longer cycle. Its points are then as close as this.
  constexpr double same_point = 1e-7;
  const double origin = first_full_period(equations_, parameters, timing.origin, timing.period);
  for (const Stage& stage : stages_between(equations_, parameters, equations_.description.start, origin, true))
    x = after(stage, x, parameters);
  const std::vector<Stage> stages = stages_between(equations_, parameters, origin, origin + timing.period);
  const auto later = [&](Vector y, std::size_t periods) {
    for (std::size_t done = 0; done < periods; ++done) {
      for (const Stage& stage : stages) y = after(stage, y, parameters);
    }
    widen_scale(y);
    return y;
  };
  const auto cycle_from = [&](const Vector& start, std::size_t longest, double tolerance) -> std::size_t {
    Vector y = start;
    for (std::size_t cycle = 1; cycle <= longest; ++cycle) {
      if (distance(y = later(y, 1), start) <= tolerance) return cycle;
    }
    return 0;
  };
  std::size_t cycle = cycle_from(x, 1, unchanged);
  double slowest = 0;  // The periods in which the slowest approach so far came nearer by the factor e.
  for (std::size_t window = 2; cycle == 0; window *= 2) {
    std::array<Vector, 4> values{x};
    for (std::size_t i = 1; i < values.size(); ++i) values.at(i) = later(values.at(i - 1), window);
    const Extrapolation extrapolation(values, scale_);
    x = extrapolation.limit;
    slowest = std::max(slowest, extrapolation.intervals * static_cast<double>(window));
    const std::size_t likely = cycle_from(x, std::min(window, longest_cycle), settled);
    if (likely == 0) continue;
    const Vector earlier = std::exchange(x, later(x, window / likely * likely));
    if (distance(x, earlier) * std::max(1.0, slowest / static_cast<double>(window)) > settled) continue;
    x = without_remnants(x, values[0]);
    cycle = cycle_from(x, likely, same_point);
  }
  Orbit orbit{x, static_cast<double>(cycle) * timing.period, {}, cycle};
  for (std::size_t done = 0; done < cycle; ++done)
    orbit.stages.insert(orbit.stages.end(), stages.begin(), stages.end());
  return orbit;
}

}  // namespace archipel::invader
