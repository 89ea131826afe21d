#include "description/range_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "description/combinations.hpp"
#include "expression/calculus.hpp"

namespace archipel {
namespace {

Interval span_of(const std::vector<double>& values) {
  double low = values.front();
  double high = low;
  for (const double x : values) {
    if (std::isnan(x)) return {x, x};
    low = std::min(low, x);
    high = std::max(high, x);
  }
  return {low, high};
}

/// Whether the operation has a value wherever its arguments are within their bounds.
bool has_value_throughout(const Expr& e, Bounds& bounds) {
  if (e->args.empty() || traits_of(e->op).has(OpTraits::total)) return true;
  switch (e->op) {
    case Op::divide: return (bounds(e[1]).low > 0.0 || bounds(e[1]).high < 0.0) == 1.0;
    case Op::power: return (bounds(e[0]).low > 0.0 || (bounds(e[0]).low >= 0.0 && bounds(e[1]).low >= 0.0)) == 1.0;
    case Op::sqrt: return (bounds(e[0]).low >= 0.0) == 1.0;
    case Op::log:
    case Op::log10: return (bounds(e[0]).low > 0.0) == 1.0;
    default: return false;
  }
}

/// " when p = 0.1 and T = 2", or nothing.
std::string circumstances_of(const Description& description, const Expr& value, const InputValues& input) {
  std::vector<std::string> parts;
  for (const std::size_t which : inputs_read_by({value}))
    parts.push_back(fmt::format("{} = {:.10g}", description.input_name(which), input(which)));
  return parts.empty() ? "" : " when " + listed(parts);
}

}  // namespace

bool is_surely_within(const Description& description, const Expr& value, const Range& range) {
  Bounds bounds([&](const Expr& e) -> std::optional<Interval> {
    if (e.is(Op::column)) return span_of(e->as<Column>());
    return e.is(Op::input) ? std::optional(span_of(description.input_values(e->index))) : std::nullopt;
  });
  const auto is_finite = [](const Expr& e) { return e.is(Op::constant) && std::isfinite(e->value); };
  // Bounds pass over the places where an operation has no value, so such operations prove nothing.
  const auto is_doubtful = [&](const Expr& e) {
    return !has_value_throughout(e, bounds) || !is_finite(bounds(e).low) || !is_finite(bounds(e).high);
  };
  return !range.whole && !contains(value, is_doubtful) && bounds(value).low->value >= range.least &&
         bounds(value).high->value <= range.most;
}

bool is_surely_not_negative(const Description& description, const Expr& value) {
  Bounds bounds([&](const Expr& node) -> std::optional<Interval> {
    if (node.is(Op::state) && description.is_bounded(node->index)) return Interval{0.0, HUGE_VAL};
    if (node.is(Op::time)) return Interval{description.start, description.end};
    if (node.is(Op::column)) return Interval{std::ranges::min(node->as<Column>()), HUGE_VAL};
    if (node.is(Op::input) && node->index < description.varied())
      return Interval{std::ranges::min(description.input_values(node->index)), HUGE_VAL};
    return std::nullopt;
  });
  const Expr low = bounds(value).low;
  return low.is(Op::constant) && low->value >= 0;
}

RangeChecker::RangeChecker(const Description& description, const RangeCheck& check)
    : description_(description), check_(check), evaluate_(check.value) {}

void RangeChecker::operator()(const InputValues& input) {
  const Range& range = check_.range;
  const std::span<const double> values =
      evaluate_([&](const Node& leaf, std::size_t /*row*/) { return input(leaf.index); });
  for (std::size_t row = 0; row < values.size(); ++row) {
    const double x = values[row];
    if (x >= range.least && x <= range.most && (!range.whole || x == std::floor(x))) continue;
    const std::string patch = values.size() > 1 ? " in patch " + description_.landscape.patches.name(row) : "";
    refuse(check_.place,
           fmt::format("{} is {}{}{}", check_.what, std::isnan(x) ? "not a number" : fmt::format("{:.10g}", x), patch,
                       circumstances_of(description_, check_.value, input)),
           range.hint);
  }
}

InputGuard::InputGuard(const Description& description) : description_(description) {
  checkers_.reserve(description.open_checks.size());
  for (const RangeCheck& check : description.open_checks) checkers_.emplace_back(description, check);
}

void InputGuard::operator()(const InputValues& input) {
  for (std::size_t which = description_.varied() - description_.ranged; which < description_.varied(); ++which) {
    const std::vector<double>& ends = description_.input_values(which);
    const double value = input(which);
    if (value >= ends.front() && value <= ends.back()) continue;
    throw InputError(
        fmt::format("{} is {}, which is outside the range from {} to {} that it was compiled for",
                    description_.input_name(which), std::isnan(value) ? "not a number" : number_text(value),
                    number_text(ends.front()), number_text(ends.back())),
        "Give a value in that range, or compile the scenario again with a wider one.");
  }
  for (RangeChecker& check : checkers_) check(input);
}

}  // namespace archipel
