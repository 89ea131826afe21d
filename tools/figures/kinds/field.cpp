#include "figures/kinds/field.hpp"

#include <algorithm>

#include "expression/rewrite.hpp"
#include "results/cursor.hpp"

namespace archipel::figures {
namespace {

std::vector<Expr> inputs_of(const std::vector<Expr>& laws) {
  std::vector<Expr> nodes = nodes_of(laws);
  std::erase_if(nodes, [](const Expr& node) { return !node.is(Op::input); });
  return nodes;
}

}  // namespace

Dimensions dimensions_read(const std::vector<Expr>& laws, const ResultReader& file) {
  Variables inputs;
  for (const Expr& input : inputs_of(laws)) inputs.push_back(&file.variable(input->name));
  return results::dimensions_of(inputs);
}

bool is_autonomous(const Description& description) {
  return std::ranges::none_of(laws_of(description), [](const Expr& law) {
    return law.varies(with_time | with_past | with_replicate | with_fresh_draw);
  });
}

Field::Field(const Description& description, const View& view, const std::vector<Unknown>& unknowns)
    : unknowns_(unknowns) {
  const std::vector<Expr> laws = laws_of(description);
  for (const Unknown& unknown : unknowns) laws_.emplace_back(laws[unknown.state]);
  for (const Expr& input : inputs_of(laws))
    inputs_[input->index] = results::Cursor(view, view.file().variable(input->name), {}).number(0);
}

Point Field::operator()(const Point& at) {
  const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t patch) {
    if (leaf.op == Op::input) return inputs_.at(leaf.index);
    if (leaf.op != Op::state) return missing;  // A parameter that no event has set yet.
    return leaf.index == unknowns_.front().state && patch == unknowns_.front().patch ? at.x : at.y;
  };
  const auto value = [&](std::size_t i) {
    const std::span<const double> values = laws_[i](leaves);
    return values[values.size() == 1 ? 0 : unknowns_[i].patch];
  };
  return {value(0), unknowns_.size() > 1 ? value(1) : at.y};
}

}  // namespace archipel::figures
