#include "analysis/invasion/stages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

namespace archipel::invader {
namespace {

/// Times that are this close, beside their size, are one instant. It is the rounding allowed in a common period.
constexpr double same_instant = 1e-11;

}  // namespace

std::vector<Stage> stages_between(const Equations& equations, const ParameterValues& parameters, double from, double to,
                                  bool is_start) {
  // Each jump keeps a matrix and the residents before it.
  constexpr std::size_t most_jumps = 1'000'000;
  const double slack = same_instant * std::max(std::abs(from), std::abs(to));
  std::vector<Stage> jumps;
  for (std::size_t number = 0; number < equations.jumps.size(); ++number) {
    const double first = values_at(equations.jumps[number].schedule.first, parameters).front();
    const double period = values_at(equations.jumps[number].schedule.period, parameters).front();
    const double passed =
        is_start ? std::ceil((from - slack - first) / period) : std::floor((from + slack - first) / period) + 1;
    for (double count = std::max(passed, 0.0); first + count * period <= to + slack; ++count) {
      jumps.push_back({first + count * period, first + count * period, number});
      if (jumps.size() > most_jumps)
        throw Unanswered(
            fmt::format("there are more than {} steps, pulses and events in one period or before the first",
                        grouped(most_jumps)),
            "Write frequent pulses as a continuous rate.");
    }
  }
  std::ranges::stable_sort(jumps, {}, &Stage::from);

  std::vector<Stage> stages;
  double now = from;
  const auto go_on_to = [&](double time) {
    if (time - now > slack && !equations.description.dynamics.is_map) stages.push_back({now, time});
    now = time;
  };
  for (auto first = jumps.begin(); first != jumps.end();) {
    const double time = first->from;
    const auto end = std::find_if(first, jumps.end(), [&](const Stage& jump) { return jump.from > time + slack; });
    std::ranges::sort(first, end, {}, &Stage::jump);
    go_on_to(time);
    stages.insert(stages.end(), first, end);
    first = end;
  }
  go_on_to(to);
  return stages;
}

double first_full_period(const Equations& equations, const ParameterValues& parameters, double origin, double period) {
  double latest = equations.description.start;
  for (const Jump& jump : equations.jumps) {
    const double own_period = values_at(jump.schedule.period, parameters).front();
    // The schedule would have had a jump at this time, had it begun earlier.
    latest = std::max(latest, values_at(jump.schedule.first, parameters).front() - own_period);
  }
  return origin + period * std::max(0.0, std::ceil((latest - origin) / period - same_instant));
}

}  // namespace archipel::invader
