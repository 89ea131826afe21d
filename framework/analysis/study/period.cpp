// The time after which pulses, events, a map's steps and any forcing all repeat.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <cmath>

#include "analysis/study/study.hpp"
#include "description/variation.hpp"
#include "expression/evaluate.hpp"
#include "solver/core/switches.hpp"

namespace archipel {
namespace {

/// A common period may be this many times the longest. Every evaluation of the period map integrates over all of it.
constexpr int most_repeats = 100;

bool is_whole(double x) {
  // It allows for rounding in a ratio such as 0.3/0.1, but takes no irrational ratio for a fraction.
  constexpr double rounding = 1e-11;
  return std::abs(x - std::round(x)) <= rounding * std::max(1.0, std::abs(x));
}

/// Places in the ranges where a relation would hardly hold by chance.
std::vector<ParameterValues> trial_places(const Study& study) {
  constexpr std::array<std::array<double, 2>, 3> shares{
      {{0.38196601, 0.70710678}, {0.0, 0.31830989}, {0.86602540, 1.0}}};
  std::vector<ParameterValues> places;
  places.reserve(shares.size());
  for (const auto& share : shares) places.push_back(study.parameters_at(share));
  return places;
}

template <class Test>
bool holds_throughout(const Study& study, const Expr& value, const Test& test) {
  return std::ranges::all_of(trial_places(study),
                             [&](const ParameterValues& place) { return test(values_at(value, place).front()); });
}

/// Whether all that depends on the time is the same one period later, at some arbitrary times and states.
bool repeats(const Study& study, const std::vector<Expr>& forced, const Expr& period) {
  // Multiples of the golden ratio spread evenly, and fall in step with no period.
  constexpr double golden_ratio_fraction = 0.61803398875;
  // Each trial evaluates every patch, so a large landscape gets fewer.
  constexpr std::size_t many_patches = 1000;
  constexpr int usual_trials = 64;
  constexpr int trials_with_many_patches = 8;
  // The user types the period with a limited number of digits. The absolute part serves where the forcing passes 0.
  constexpr double relative_mismatch = 1e-6;
  constexpr double absolute_mismatch = 1e-9;
  const Description& description = study.description;
  const int trials = description.patches() > many_patches ? trials_with_many_patches : usual_trials;
  for (const Expr& e : forced) {
    Evaluator evaluate(forgiving(e));
    for (const ParameterValues& place : trial_places(study)) {
      const double length = values_at(period, place).front();
      const double stretch = std::max(description.end - description.start - length, length);
      const auto at = [&](double time) {
        const auto values = evaluate([&](const Node& leaf, std::size_t row) {
          if (leaf.op == Op::time) return time;
          if (leaf.op == Op::input) return place[leaf.index];
          // Any positive values will do that differ between states and between patches.
          return 1.1 + std::sin(static_cast<double>(7 * leaf.index + row));
        });
        return std::vector(values.begin(), values.end());
      };
      for (int k = 0; k < trials; ++k) {
        const double later = std::fmod(golden_ratio_fraction * k, 1.0) * (k % 2 == 0 ? stretch : length);
        const double time = description.start + (description.dynamics.is_map ? std::floor(later) : later);
        const auto same = [](double a, double b) {
          return !(std::abs(a - b) > relative_mismatch * (std::abs(a) + std::abs(b)) + absolute_mismatch);
        };
        if (!std::ranges::equal(at(time), at(time + length), same)) return false;
      }
    }
  }
  return true;
}

std::vector<Expr> forced_parts(const Description& description) {
  std::vector<Expr> parts = laws_of(description);
  for (const Migration& migration : description.migration) {
    if (!migration.pulses) continue;
    for (const Assignment& set : pulse_of(description, migration)) parts.push_back(set.value);
  }
  for (const Event& event : description.events) {
    for (const Assignment& set : event.set) parts.push_back(set.value);
  }
  std::erase_if(parts, [](const Expr& e) { return !e.varies(with_time); });
  return parts;
}

Expr common_period(const Study& study, const std::vector<Expr>& periods, const std::vector<Expr>& forced) {
  bool has_common = false;
  for (int count = 1; count <= most_repeats; ++count) {
    Expr period = static_cast<double>(count) * periods.front();
    if (!std::ranges::all_of(periods,
                             [&](const Expr& other) { return holds_throughout(study, period / other, is_whole); }))
      continue;
    has_common = true;
    if (repeats(study, forced, period)) return period;
  }
  if (!has_common) {
    refuse_analysis("pulses with no common period",
                    fmt::format("Pulses, events, a map's steps and the forcing must have a common period that is at "
                                "most {} times the longest of their periods{}.",
                                most_repeats, study.varied.empty() ? "" : ", throughout the range that is varied"));
  }
  refuse_analysis(
      study.settings.period
          ? fmt::format("equations that depend on the time t and do not repeat after {:g}", *study.settings.period)
          : "equations that depend on the time t and do not repeat with the pulses or steps",
      "If they are periodic, give their period with " + setting_name("period") +
          ". Otherwise use 'run' and 'threshold'.");
}

}  // namespace

void find_period(Study& study) {
  const Description& description = study.description;
  std::vector<Schedule> schedules;
  for (const Migration& migration : description.migration) {
    if (migration.pulses) schedules.push_back(*migration.pulses);
  }
  for (const Event& event : description.events) schedules.push_back(*event.every);
  const auto length = [&](const Expr& period) { return values_at(period, study.parameters_at(0.5)).front(); };
  std::ranges::stable_sort(schedules, std::greater(),
                           [&](const Schedule& schedule) { return length(schedule.period); });
  study.has_pulses = !schedules.empty();

  const auto is_at_start = [&](const Schedule& schedule) {
    return holds_throughout(study, (schedule.first - description.start) / schedule.period, is_whole);
  };
  study.origin = description.start;
  if (study.has_pulses && !is_at_start(schedules.front())) study.origin = schedules.front().first;

  std::vector<Expr> periods;
  periods.reserve(schedules.size() + 2);
  for (const Schedule& schedule : schedules) periods.push_back(schedule.period);
  if (description.dynamics.is_map) {
    periods.emplace_back(1.0);
    if (!holds_throughout(study, study.origin - description.start, is_whole)) study.origin = description.start;
  }
  if (const std::optional<double> given = study.settings.period) {
    if (!(*given > 0) || !std::isfinite(*given))
      throw InputError(fmt::format("the period is {:g}", *given), "It must be above 0.");
    periods.emplace_back(*given);
  }
  const std::vector<Expr> forced = forced_parts(description);
  if (periods.empty() && !forced.empty())
    refuse_analysis(
        "equations that depend on the time t, unless their period is given",
        "If they are periodic, give it with " + setting_name("period") + ". Otherwise use 'run' and 'threshold'.");
  std::ranges::stable_sort(periods, std::greater(), length);
  if (!periods.empty()) study.period = common_period(study, periods, forced);
  if (const std::optional<double> given = study.settings.period; given && !repeats(study, forced, *given)) {
    const std::string warning =
        fmt::format("the equations do not repeat after the given period of {:g}, so {} is used as the period", *given,
                    study.period.is(Op::constant) ? fmt::format("{:g}", study.period->value) : "a multiple of it");
    std::vector<std::string>& warnings = study.description.warnings;
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

}  // namespace archipel
