#include "description/combinations.hpp"

#include <algorithm>

#include "expression/rewrite.hpp"

namespace archipel {

std::vector<std::size_t> inputs_read_by(const std::vector<Expr>& values) {
  std::vector<std::size_t> inputs;
  for (const Expr& node : nodes_of(values)) {
    if (node.is(Op::input)) inputs.push_back(node->index);
  }
  std::ranges::sort(inputs);
  return inputs;
}

Combinations::Combinations(const Description& description, const std::vector<Expr>& values)
    : description_(description) {
  for (const std::size_t which : inputs_read_by(values)) {
    cycles_.push_back(description.cycle_of(which));
    if (which >= description.axes.size()) break;  // The sampled parameters move together.
  }
}

bool Combinations::next() {
  return std::any_of(cycles_.rbegin(), cycles_.rend(), [&](const Description::Cycle& cycle) {
    const bool is_last = run_ / cycle.stride % cycle.count + 1 == cycle.count;
    run_ = is_last ? run_ - (cycle.count - 1) * cycle.stride : run_ + cycle.stride;
    return !is_last;
  });
}

}  // namespace archipel
