// Checks that a value is in range in every run and patch.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "description/combinations.hpp"
#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

/// Whether interval arithmetic shows the value to be in range, which spares working it out in each of many patches.
bool is_surely_within(const Description& description, const Expr& value, const Range& range) {
  const auto span_of = [](const std::vector<double>& values) {
    double low = values.front();
    double high = low;
    for (const double x : values) {
      if (std::isnan(x)) return Interval{x, x};
      low = std::min(low, x);
      high = std::max(high, x);
    }
    return Interval{low, high};
  };
  Bounds bounds([&](const Expr& e) -> std::optional<Interval> {
    if (e.is(Op::column)) return span_of(e->as<Column>());
    return e.is(Op::input) ? std::optional(span_of(description.input_values(e->index))) : std::nullopt;
  });
  const auto is_finite = [](const Expr& e) { return e.is(Op::constant) && std::isfinite(e->value); };
  // Bounds pass over the places where an operation has no value, so such operations prove nothing.
  constexpr std::array total{Op::constant, Op::column, Op::input, Op::add, Op::subtract, Op::multiply, Op::negate,
                             Op::exp,      Op::abs,    Op::sin,   Op::cos, Op::min,      Op::max,      Op::choose};
  const auto is_doubtful = [&](const Expr& e) {
    return (!is_condition(e->op) && std::ranges::find(total, e->op) == total.end()) || !is_finite(bounds(e).low) ||
           !is_finite(bounds(e).high);
  };
  return !range.whole && !contains(value, is_doubtful) && bounds(value).low->value >= range.least &&
         bounds(value).high->value <= range.most;
}

/// Whether every combination could be checked in good time.
bool check_beforehand(const Description& description, const Expr& value, const Range& range, const Place& place,
                      const std::string& what) {
  if (value.varies(with_replicate)) return false;
  if ((value.by_patch() || description.sample.count > 0) && is_surely_within(description, value, range)) return true;
  constexpr std::size_t budget = 20'000'000;
  const std::size_t cost = nodes_of({value}).size() * std::max<std::size_t>(value->rows, 1);
  Evaluator evaluate(value);
  Combinations runs(description, {value});
  for (std::size_t spent = 0; spent < budget; spent += cost) {
    const std::span<const double> values =
        evaluate([&](const Node& leaf, std::size_t /*row*/) { return runs.input(leaf.index); });
    for (std::size_t row = 0; row < values.size(); ++row) {
      const double x = values[row];
      if (x >= range.least && x <= range.most && (!range.whole || x == std::floor(x))) continue;
      const std::string patch = values.size() > 1 ? " in patch " + description.landscape.patches.name(row) : "";
      refuse(place,
             fmt::format("{} is {}{}{}", what, std::isnan(x) ? "not a number" : fmt::format("{:.10g}", x), patch,
                         runs.name()),
             range.hint);
    }
    if (!runs.next()) return true;
  }
  return false;
}

}  // namespace

void require(Reading& reading, const Expr& value, const Range& range, const Place& place, const std::string& what,
             const Expr& matters, std::optional<std::size_t> at_pulses_of) {
  if (!value.varies(during_run) && check_beforehand(reading.description, value, range, place, what)) return;
  // A solution may overshoot by its tolerance, as x does K in a rate such as 1 - x/K.
  const Expr excused =
      value.varies(during_run) ? lesser((value.varies(with_state) ? 1e-6 : 1e-12) * magnitude(value), 1.0) : 0.0;
  Expr broken = value + excused < range.least || value - excused > range.most;
  if (range.whole) broken = broken || apply(Op::floor, {value}) < value;
  reading.description.requirements.push_back(
      {broken && matters, fmt::format("{} ({}) went out of range", what, place.line_name()), range.hint, at_pulses_of});
}

Range from_start(const Description& description) {
  return {description.start - description.slack_at(description.start), std::numeric_limits<double>::max(),
          fmt::format("It is a time on the scenario's own axis, which starts at {}.", number_text(description.start))};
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

}  // namespace archipel
