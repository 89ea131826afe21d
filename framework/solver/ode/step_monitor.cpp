#include "solver/ode/step_monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "solver/core/thresholds.hpp"
#include "solver/ode/rate_probe.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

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

void give_up(const Problem& problem, Kernel rates_kernel, Runs& runs, std::size_t lane) {
  static const Diagnostic stuck{
      "even the shortest possible time step failed",
      "The equations have no finite value just after this time. Look for a division by zero, or a root or "
      "logarithm of a negative number."};
  static const Diagnostic steep{stuck.cause, std::string(steep_hint) +
                                                 " Otherwise look for a division by zero, or a root or logarithm of a "
                                                 "negative number, just after this time."};
  const RateProbe at(problem, rates_kernel, runs, lane);
  // A state that grows by a factor e within this share of the time is at a pole.
  constexpr double pole_distance = 1e-10;
  const double negligible_time = pole_distance * std::abs(runs.time(lane));
  std::optional<std::size_t> undefined;
  for (std::size_t i = 0; i < at.size; ++i) {
    if (!at.is_earliest(i)) continue;
    const double x = at.states[i];
    const double growth = at.slopes[i] / x;
    if (std::abs(x) > blow_up_size || (std::isfinite(growth) && growth * negligible_time > 1))
      return runs.end(only(lane), Status::blow_up);
    if (!undefined && !std::isfinite(at.slopes[i])) undefined = i;
  }
  runs.fail(only(lane), undefined ? undefined_rates() : (problem.rates.may_be_steep() ? steep : stuck), undefined);
}

StepMonitor::StepMonitor(const Problem& problem)
    : tries(problem.workspace.field_from(0.0)),
      shortest_step(problem.rates.may_jump() && !has_pole(problem.workspace.description)
                        ? problem.workspace.field_from(0.0)
                        : 0.0),
      problem_(problem),
      last_time_(problem.workspace.field_from(problem.workspace.description.start)),
      slow_checks_(problem.workspace.field_from(0.0)) {}

void StepMonitor::start_afresh(const Runs& runs, std::size_t lane) const {
  runs.lanes.at(tries, lane) = 0;
  runs.lanes.at(last_time_, lane) = runs.time(lane);
}

void StepMonitor::check(Kernel rates_kernel, Runs& runs, std::size_t lane) const {
  const Workspace& workspace = problem_.workspace;
  const Lanes& lanes = runs.lanes;
  const double time = runs.time(lane);
  const double step = (time - lanes.at(last_time_, lane)) / interval;
  const double steps_left = (workspace.description.end - time) / step;
  start_afresh(runs, lane);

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
        std::min(sliding_step * workspace.span(),
                 1 / RateProbe(problem_, rates_kernel, runs, lane).fastest_rate(offset_from_discontinuity));
  if (slow_checks > checks_to_fail) runs.fail(only(lane), too_many_steps(problem_.rates.may_be_steep()));
}

}  // namespace archipel
