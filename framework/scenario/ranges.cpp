// Checks that a value is in range in every run and patch.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <array>
#include <cmath>
#include <limits>
#include <set>

#include "description/combinations.hpp"
#include "description/range_check.hpp"
#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Operations, which take about a tenth of a second.
constexpr std::size_t checking_budget = 20'000'000;

/// About how many operations it takes to work a value out for one run.
std::size_t cost_of(const Expr& value) {
  constexpr std::size_t of_weight = 4;
  std::size_t cost = 0;
  for (const Expr& node : nodes_of({value})) {
    cost += std::max<std::size_t>(value->rows, 1);
    if (node.is(Op::link_sum) && node->as<Inflows>().varying) cost += of_weight * node->as<Inflows>().varying->work();
  }
  return cost;
}

/// Whether every combination could be checked in good time.
bool check_each_run(const Description& description, const RangeCheck& check) {
  const std::size_t cost = cost_of(check.value);
  RangeChecker checker(description, check);
  Combinations runs(description, {check.value});
  for (std::size_t spent = 0; spent < checking_budget; spent += cost) {
    checker([&](std::size_t which) { return runs.input(which); });
    if (!runs.next()) return true;
  }
  return false;
}

/// Gives false if the runs must make the check as they go.
bool check_beforehand(Description& description, const RangeCheck& check) {
  if (check.value.varies(with_replicate)) return false;
  const bool reads_range = std::ranges::any_of(inputs_read_by({check.value}),
                                               [&](std::size_t input) { return description.is_ranged(input); });
  // A proof spares working the value out in each of many patches or runs.
  const bool wants_proof = reads_range || check.value.by_patch() || description.sample.count > 0;
  if (wants_proof && is_surely_within(description, check.value, check.range)) return true;
  if (!reads_range) return check_each_run(description, check);
  description.open_checks.push_back(check);
  // An analysis goes to the ends of its ranges, which are axes. The caller of a compiled scenario need not.
  if (description.sample.count == 0) check_each_run(description, check);
  return true;
}

}  // namespace

void require(Reading& reading, const Expr& value, const Range& range, const Place& place, const std::string& what,
             const Expr& matters, std::optional<std::size_t> at_pulses_of) {
  if (!value.varies(during_run) && check_beforehand(reading.description, {value, range, place, what})) return;
  // A solution may overshoot by its tolerance, as x does K in a rate such as 1 - x/K.
  const Expr excused =
      value.varies(during_run) ? lesser((value.varies(with_state) ? 1e-6 : 1e-12) * magnitude(value), 1.0) : 0.0;
  Expr broken = value + excused < range.least || value - excused > range.most;
  if (!value.varies(during_run | with_replicate)) broken = broken || is_nan(value);
  if (range.whole) broken = broken || apply(Op::floor, {value}) < value;
  reading.description.requirements.push_back(
      {broken && matters, fmt::format("{} ({}) went out of range", what, place.line_name()), range.hint, at_pulses_of});
}

Range from_start(const Description& description) {
  return {description.start - description.slack_at(description.start), std::numeric_limits<double>::max(),
          fmt::format("It must be a time on the scenario's time axis, which starts at {}.",
                      description.time_text(description.start))};
}

double shortest_period(const Description& description) {
  return std::max((description.end - description.start) / limits::firings, 16 * description.slack_at(description.end));
}

std::vector<bool> may_be_nonzero(const Expr& value, std::size_t patches) {
  // A swept value stands as NaN, which is not 0.
  Evaluator evaluate(value.varies(during_run | with_replicate) ? Expr(1.0) : value);
  const std::span<const double> values =
      evaluate([](const Node& /*leaf*/, std::size_t /*row*/) { return std::numeric_limits<double>::quiet_NaN(); });
  std::vector<bool> found(patches);
  for (std::size_t patch = 0; patch < patches; ++patch) found[patch] = values[patch % values.size()] != 0;
  return found;
}

std::vector<std::size_t> dead_ends_in_some_run(const Description& description, const Links& links) {
  if (!links.may_vanish()) return links.dead_ends();
  std::set<std::size_t> found;
  Evaluator outgoing(links.outgoing());
  const auto try_run = [&](const InputValues& input) {
    const std::span<const double> totals =
        outgoing([&](const Node& leaf, std::size_t /*row*/) { return input(leaf.index); });
    for (std::size_t patch = 0; patch < totals.size(); ++patch) {
      if (totals[patch] == 0) found.insert(patch);
    }
  };
  try_run([&](std::size_t which) { return description.input(which, description.runs() - 1); });
  Combinations runs(description, links.parameters());
  const std::size_t cost = cost_of(links.outgoing());
  for (std::size_t spent = 0; spent < checking_budget; spent += cost) {
    try_run([&](std::size_t which) { return runs.input(which); });
    if (!runs.next()) break;
  }
  return {found.begin(), found.end()};
}

}  // namespace archipel
