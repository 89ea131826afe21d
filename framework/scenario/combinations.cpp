#include "scenario/combinations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "expression/rewrite.hpp"
#include "text/words.hpp"

namespace archipel {

Combinations::Combinations(const Description& description, const std::vector<Expr>& values)
    : axes_(description.axes), at_(axes_.size()) {
  for (const Expr& node : nodes_of(values)) {
    if (node.is(Op::input)) read_.push_back(node->index);
  }
  std::ranges::sort(read_);
}

bool Combinations::next() {
  return std::any_of(read_.rbegin(), read_.rend(), [&](std::size_t axis) {
    at_[axis] = (at_[axis] + 1) % axes_[axis].values.size();
    return at_[axis] != 0;
  });
}

std::string Combinations::name() const {
  std::vector<std::string> parts;
  parts.reserve(read_.size());
  for (const std::size_t axis : read_) parts.push_back(fmt::format("{} = {:.10g}", axes_[axis].name, input(axis)));
  return parts.empty() ? "" : " when " + listed(parts);
}

}  // namespace archipel
