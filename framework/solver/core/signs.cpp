#include "solver/core/signs.hpp"

#include <algorithm>

#include "expression/rewrite.hpp"

namespace archipel {
namespace {

// Finite stand-ins for 0 and infinity. A product or quotient of up to ten of them is still a normal number, not NaN.
constexpr double tiny = 1e-30;
constexpr double huge = 1e30;

Interval range_in(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return {least, most};
}

}  // namespace

Expr where_empty(const Expr& e, const Expr& state) {
  return Rewriter([&](const Expr& node, Rewriter& self) -> std::optional<Expr> {
    if (node == state) return 0.0;
    if (!node.varies(with_state) || is_across_rows(node->op) || node.is(Op::delay)) return node;
    const bool vanishes_with_first = node.is(Op::multiply) || node.is(Op::divide) || node.is(Op::power);
    if (vanishes_with_first && self(node[0]) == 0.0) return 0.0;
    return std::nullopt;
  })(e);
}

// By induction, event parameters are never negative if every value that an event gives them is not.
Signs::Signs(const Description& description) : description_(description), bounds_(make_bounds()) {
  for (const Event& event : description.events) {
    for (const auto& [target, value] : event.set) {
      if (target.is(Op::event_parameter) && !is_never_negative(value)) event_parameters_are_signed_ = true;
    }
  }
  bounds_ = make_bounds();
}

Bounds Signs::make_bounds() const {
  return Bounds([this](const Expr& e) { return range_of(e); });
}

std::optional<Interval> Signs::range_of(const Expr& leaf) const {
  switch (leaf->op) {
    case Op::time: return Interval{description_.start, description_.end};
    case Op::state: return Interval{description_.dynamics.states[leaf->index].is_signed ? -huge : tiny, huge};
    case Op::event_parameter: return Interval{event_parameters_are_signed_ ? -huge : tiny, huge};
    case Op::input: return range_in(description_.input_values(leaf->index));
    case Op::column: return range_in(leaf->as<Column>());
    case Op::uniform: return Interval{0.0, 1.0};
    case Op::exponential:
    case Op::binomial:
    case Op::poisson: return Interval{0.0, huge};
    case Op::field: return Interval{-huge, huge};
    default: return std::nullopt;
  }
}

bool Signs::is_never_negative(const Expr& e) {
  const Expr low = bounds_(e).low;
  return low.is(Op::constant) && low->value >= 0;
}

}  // namespace archipel
