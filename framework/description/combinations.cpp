#include "description/combinations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "expression/rewrite.hpp"
#include "text/words.hpp"

namespace archipel {

Combinations::Combinations(const Description& description, const std::vector<Expr>& values)
    : description_(description) {
  for (const Expr& node : nodes_of(values)) {
    if (node.is(Op::input)) read_.push_back(node->index);
  }
  std::ranges::sort(read_);
  for (const std::size_t which : read_) {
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

std::string Combinations::name() const {
  std::vector<std::string> parts;
  parts.reserve(read_.size());
  for (const std::size_t which : read_)
    parts.push_back(fmt::format("{} = {:.10g}", description_.input_name(which), input(which)));
  return parts.empty() ? "" : " when " + listed(parts);
}

}  // namespace archipel
