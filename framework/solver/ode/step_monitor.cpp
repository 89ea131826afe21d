#include "solver/ode/step_monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "solver/core/thresholds.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// The rates of one lane, at its present time and at states of the caller's choice.
class RateProbe {
 public:
  RateProbe(const Workspace& workspace, const Rates& rates, Runs& runs, std::size_t lane)
      : size(workspace.states.whole->rows),
        states(runs.lanes.rows(workspace.states.whole, lane)),
        probe(runs.lanes.rows(workspace.probe_states.whole, lane)),
        slopes(runs.lanes.rows(rates.slopes().whole, lane)),
        rates_(rates),
        runs_(runs),
        lane_(lane) {
    runs.lanes.at(workspace.probe_time, lane) = runs.time(lane);
    runs.lanes.at(workspace.probe_side, lane) = 1;
    runs.lanes.at(workspace.probe_length, lane) = 1;
    for (std::size_t i = 0; i < size; ++i) probe[i] = states[i];
    evaluate();
  }

  void evaluate() { rates_.evaluate(runs_, only(lane_)); }

  std::size_t size;
  Rows states;
  Rows probe;
  Rows slopes;

 private:
  const Rates& rates_;
  Runs& runs_;
  std::size_t lane_;
};

/// Such migration turns stiff from one step to the next, so no step may be forced.
bool has_pole(const Description& description) {
  return std::ranges::any_of(description.migration, [](const Migration& migration) {
    return std::ranges::any_of(migration.movements, [&](const Movement& one) { return migration.has_pole(one); });
  });
}

const Diagnostic& sliding() {
  static const Diagnostic diagnostic{
      "the solution began to slide along a discontinuity in the equations",
      "The solver follows it there with time steps of about a millionth of the run's length. For a more accurate "
      "result, make the discontinuity smooth, for example with tanh. A loss such as if(x > 0, q, 0) is solved exactly "
      "if you write it under 'flows'."};
  return diagnostic;
}

constexpr const char* steep_hint =
    "A root or a ratio of states is infinitely steep where they near zero. Write x/sqrt(x + 1e-9) in place of sqrt(x), "
    "or x/(x + y + 1e-9) in place of x/(x + y).";

const Diagnostic& too_many_steps(bool may_be_steep) {
  static const Diagnostic plain{fmt::format("the run would take more than {}", counted(limits::firings, "time step")),
                                "Shorten the run, or look for a rate that is far too large."};
  static const Diagnostic steep{plain.cause, plain.hint + " " + steep_hint};
  return may_be_steep ? steep : plain;
}

}  // namespace

const Diagnostic& undefined_rates() {
  static const Diagnostic diagnostic{
      "the equations have no finite value",
      "Look for a root or logarithm of a negative number, or a division by zero. For a patch "
      "that may be empty, write if(N > 0, I/N, 0)."};
  return diagnostic;
}

void give_up(const Workspace& workspace, const Rates& rates, Runs& runs, std::size_t lane) {
  static const Diagnostic stuck{
      "even the shortest possible time step failed",
      "The equations have no finite value just after this time. Look for a division by zero, or a root or "
      "logarithm of a negative number."};
  static const Diagnostic steep{stuck.cause, std::string(steep_hint) +
                                                 " Otherwise look for a division by zero, or a root or logarithm of a "
                                                 "negative number, just after this time."};
  const RateProbe at(workspace, rates, runs, lane);
  // A state that grows by a factor e within this share of the time is at a pole.
  constexpr double pole_distance = 1e-10;
  const double negligible_time = pole_distance * std::abs(runs.time(lane));
  std::optional<std::size_t> undefined;
  for (std::size_t i = 0; i < at.size; ++i) {
    const double x = at.states[i];
    const double growth = at.slopes[i] / x;
    if (std::abs(x) > blow_up_size || (std::isfinite(growth) && growth * negligible_time > 1))
      return runs.end(only(lane), Status::blow_up);
    if (!undefined && !std::isfinite(at.slopes[i])) undefined = i;
  }
  runs.fail(only(lane), undefined ? undefined_rates() : (rates.may_be_steep() ? steep : stuck), undefined);
}

StepMonitor::StepMonitor(const Problem& problem)
    : tries(problem.workspace.field_from(0.0)),
      shortest_step(problem.rates.may_jump() && !has_pole(problem.workspace.description)
                        ? problem.workspace.field_from(0.0)
                        : 0.0),
      workspace_(problem.workspace),
      clocks_(problem.clocks),
      rates_(problem.rates),
      last_time_(problem.workspace.field_from(workspace_.description.start)),
      slow_checks_(problem.workspace.field_from(0.0)) {}

/// The spectral radius of the Jacobian, by power iteration on differences. It is 0 beside a jump, where the differences
/// do not shrink with the distance. So it may be taken with the states moved by `offset`, a share of their size.
double StepMonitor::fastest_rate(Runs& runs, std::size_t lane, double offset) const {
  // Keeps the divisors above 0 where all states or all responses are 0, with room to scale them before they underflow.
  constexpr double least_norm = 1e-280;
  // A state at or near 0 is moved as if it had this share of the largest, or rounding would hide the response.
  constexpr double least_scale = 1e-4;
  // The relative distance of a difference. Near the root of epsilon, rounding and curvature both matter little.
  constexpr double near_distance = 1e-7;
  // At a hundred times the distance, a smooth rate has the same difference quotient and a discontinuous one has a
  // hundredth of it. The ratio that tells them apart is the geometric mean of the two.
  constexpr double far_distance = 1e-5;
  constexpr double discontinuity_ratio = 10;
  // The first rounds only turn the direction towards the fastest mode. The growth is averaged over the others, since
  // it oscillates for a complex pair of eigenvalues.
  constexpr int warm_up_rounds = 2;
  constexpr int rounds = 8;

  RateProbe at(workspace_, rates_, runs, lane);
  std::vector<double> centre(at.size);
  std::vector<double> base(at.size);
  std::vector<double> direction(at.size);
  double largest = least_norm;
  for (std::size_t i = 0; i < at.size; ++i) {
    largest = std::max(largest, std::abs(at.states[i]));
    direction[i] = std::sin(static_cast<double>(i * i + 1));
  }
  const auto scale = [&](std::size_t i) { return std::abs(at.states[i]) + least_scale * largest; };
  for (std::size_t i = 0; i < at.size; ++i)
    at.probe[i] = centre[i] = at.states[i] + offset * scale(i) * (2 + direction[i]);
  at.evaluate();
  for (std::size_t i = 0; i < at.size; ++i) base[i] = at.slopes[i];
  const auto response = [&](double distance, std::vector<double>& result) {
    for (std::size_t i = 0; i < at.size; ++i) at.probe[i] = centre[i] + distance * scale(i) * direction[i];
    at.evaluate();
    double norm = least_norm;
    for (std::size_t i = 0; i < at.size; ++i)
      norm = std::max(norm, std::abs(result[i] = (at.slopes[i] - base[i]) / (distance * scale(i))));
    for (double& entry : result) entry /= norm;
    return norm;
  };
  double log_sum = 0;
  for (int round = -warm_up_rounds; round < rounds; ++round) {
    const double growth = response(near_distance, direction);
    if (round >= 0) log_sum += std::log(growth);
  }
  std::vector<double> unused(at.size);
  const double near = std::max(response(near_distance, unused), response(-near_distance, unused));
  const double far = std::max(response(far_distance, unused), response(-far_distance, unused));
  return rates_.may_jump() && near > discontinuity_ratio * far ? 0 : std::exp(log_sum / rounds);
}

void StepMonitor::check(Runs& runs, std::size_t lane) const {
  const Lanes& lanes = runs.lanes;
  const double time = runs.time(lane);
  const double step = (time - std::exchange(lanes.at(last_time_, lane), time)) / interval;
  const double steps_left = (workspace_.description.end - time) / step;
  lanes.at(tries, lane) = 0;

  // The stiff solver is slower by the step and starts afresh at each instant, so it must save many steps to pay, both
  // in the rest of the run and before the next instant.
  constexpr double least_steps_left = 2e4;
  constexpr double least_steps_to_instant = 300;
  // A step longer than twice the fastest time scale does not follow that mode, so stability is what keeps it short.
  constexpr double stiffness_threshold = 2;
  if (steps_left > least_steps_left && clocks_.next_change(runs, lane) - time > least_steps_to_instant * step &&
      step * fastest_rate(runs, lane) > stiffness_threshold)
    return runs.hand_over(only(lane));

  // A sliding run is given steps of this share of its length, so it ends within about a million of them.
  constexpr double sliding_step = 1e-6;
  // That costs accuracy, so it is done only if ten times as many steps would be needed otherwise.
  constexpr double steps_left_to_slide = 1e7;
  // A hard stretch may pass, so a run must be slow at this many checks in a row. Failing it takes more evidence.
  constexpr double checks_to_slide = 20;
  constexpr double checks_to_fail = 200;
  // The fastest rate is measured this share of the states away, so that the differences do not span the discontinuity.
  constexpr double offset_from_discontinuity = 1e-3;
  double& slow_checks = lanes.at(slow_checks_, lane);
  const bool is_sliding = can_slide() && lanes.at(shortest_step, lane) > 0;
  const bool may_begin = can_slide() && !is_sliding;
  slow_checks = steps_left > (may_begin ? steps_left_to_slide : limits::firings) ? slow_checks + 1 : 0;
  const bool begins = may_begin && slow_checks > checks_to_slide;
  if (begins) runs.warn(only(lane), sliding());
  // A step that is taken whatever its error must at least be stable.
  if (begins || is_sliding)
    lanes.at(shortest_step, lane) =
        std::min(sliding_step * workspace_.span(), 1 / fastest_rate(runs, lane, offset_from_discontinuity));
  if (slow_checks > checks_to_fail) runs.fail(only(lane), too_many_steps(rates_.may_be_steep()));
}

}  // namespace archipel
