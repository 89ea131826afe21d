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

/// A time between each two knots of the series in an expression, and of the fixed times that t is compared with.
std::vector<double> telling_times(const Expr& e, double start) {
  // Of a long series, a sample of its stretches will do.
  constexpr std::size_t most = 64;
  std::vector<double> knots;
  for (const Expr& node : nodes_of({e})) {
    if (node.is(Op::lookup) && node[0].is(Op::time))
      std::ranges::copy(node->as<StepFunction>().knots, std::back_inserter(knots));
    if (!is_condition(node->op) || node->args.size() != 2) continue;
    for (const auto& [one, other] : {std::pair(node[0], node[1]), std::pair(node[1], node[0])}) {
      if (one.is(Op::time) && other.is(Op::constant)) knots.push_back(other->value);
    }
  }
  std::erase_if(knots, [&](double knot) { return !(knot >= start && std::isfinite(knot)); });
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  std::vector<double> times;
  constexpr double within = 0.41421356;  // Unlike a half, it is no likely place for a jump in the period before.
  for (std::size_t i = 0; i + 1 < knots.size(); i += 1 + knots.size() / most)
    times.push_back(std::lerp(knots[i], knots[i + 1], within));
  return times;
}

/// Tests whether one expression of the time repeats, at some arbitrary states.
class RepetitionTest {
 public:
  RepetitionTest(const Description& description, const Expr& e)
      : description_(description), evaluate_(forgiving(e)), telling_(telling_times(e, description.start)) {}

  // Each time is compared with the one a period later, and with its own phase in the first period. The second finds a
  // lasting change, such as a step in a series, wherever it comes.
  bool passes(const ParameterValues& place, double period) {
    // Multiples of the golden ratio spread evenly, and fall in step with no period.
    constexpr double golden_ratio_fraction = 0.61803398875;
    // Each trial evaluates every patch, so a large landscape gets fewer.
    constexpr std::size_t many_patches = 1000;
    constexpr int usual_trials = 64;
    constexpr int trials_with_many_patches = 8;
    const double start = description_.start;
    const double stretch = std::max(description_.end - start - period, period);
    const int trials = description_.patches() > many_patches ? trials_with_many_patches : usual_trials;
    std::vector<double> times;
    times.reserve(static_cast<std::size_t>(trials));
    for (int k = 0; k < trials; ++k)
      times.push_back(start + std::fmod(golden_ratio_fraction * k, 1.0) * (k % 2 == 0 ? stretch : period));
    std::ranges::copy_if(telling_, std::back_inserter(times), [&](double time) { return time < description_.end; });
    sizes_.clear();
    for (const double time : times) {
      if (!agree(at(place, time), at(place, time + period), 0)) return false;
    }
    times.push_back(description_.end - (1 - golden_ratio_fraction) * std::min(period, description_.end - start));
    return std::ranges::all_of(times, [&](double time) {
      const double periods = std::floor((time - start) / period);
      return agree(at(place, time), at(place, time - periods * period), periods);
    });
  }

 private:
  std::vector<double> at(const ParameterValues& place, double time) {
    const double start = description_.start;
    const double when = description_.dynamics.is_map ? start + std::floor(time - start) : time;
    const std::span<const double> values = evaluate_([&](const Node& leaf, std::size_t row) {
      if (leaf.op == Op::time) return when;
      if (leaf.op == Op::input) return place[leaf.index];
      // Any positive values will do that differ between states and between patches.
      return 1.1 + std::sin(static_cast<double>(7 * leaf.index + row));
    });
    sizes_.resize(values.size());
    for (std::size_t row = 0; row < values.size(); ++row) sizes_[row] = std::max(sizes_[row], std::abs(values[row]));
    return {values.begin(), values.end()};
  }

  /// The error of a period builds up over the `periods` that lie between the two.
  [[nodiscard]] bool agree(const std::vector<double>& a, const std::vector<double>& b, double periods) const {
    // The user types the period with a limited number of digits. The absolute part serves where the forcing passes 0.
    constexpr double relative_mismatch = 1e-6;
    constexpr double absolute_mismatch = 1e-9;
    for (std::size_t row = 0; row < a.size(); ++row) {
      const double size = std::abs(a[row]) + std::abs(b[row]) + 2 * periods * sizes_[row];
      if (std::abs(a[row] - b[row]) > relative_mismatch * size + absolute_mismatch) return false;
    }
    return true;
  }

  const Description& description_;
  Evaluator evaluate_;
  std::vector<double> telling_;
  std::vector<double> sizes_;  ///< The greatest so far, in each row.
};

/// Whether all that depends on the time repeats with this period throughout the run.
bool repeats(const Study& study, const std::vector<Expr>& forced, const Expr& period) {
  return std::ranges::all_of(forced, [&](const Expr& e) {
    RepetitionTest test(study.description, e);
    return std::ranges::all_of(trial_places(study), [&](const ParameterValues& place) {
      return test.passes(place, values_at(period, place).front());
    });
  });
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
