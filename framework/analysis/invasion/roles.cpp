#include "analysis/invasion/roles.hpp"

#include "expression/rewrite.hpp"

namespace archipel::invader {

Roles::Roles(const Description& description, std::vector<bool> invading)
    : patches(description.patches()), is_invader(std::move(invading)) {
  invaders = of_invaders(description.dynamics.symbols());
}

std::vector<Expr> Roles::without_invaders(const std::vector<Expr>& all) const {
  // A rate such as b S I/N is then 0, and no longer reads N.
  Rewriter emptied([](const Expr& node, Rewriter& of) -> std::optional<Expr> {
    if (node.is(Op::divide) && of(node[0]) == 0.0) return 0.0;
    return std::nullopt;
  });
  return emptied.replace(invaders, std::vector<Expr>(invaders.size(), 0.0))(all);
}

std::vector<Expr> Roles::when_rare(const std::vector<Expr>& all) const {
  return Rewriter().replace(invaders, std::vector<Expr>(invaders.size(), trace))(all);
}

std::vector<Expr> Roles::arrivals(const std::vector<Expr>& changes) const {
  constexpr double nudge = 1e-9;  // Far above what is negligible, and too small to cross a threshold of the model.
  return Rewriter([](const Expr& node, Rewriter& /*of*/) {
    return node.is(Op::state) ? std::optional(node + nudge) : std::nullopt;
  })(when_rare(changes));
}

std::vector<Expr> Roles::of_invaders(const std::vector<Expr>& by_state) const {
  std::vector<Expr> own;
  for (std::size_t s = 0; s < by_state.size(); ++s) {
    if (is_invader[s]) own.push_back(by_state[s]);
  }
  return own;
}

Evaluator::Leaves Moment::leaves(std::size_t patches) const {
  return [this, patches](const Node& leaf, std::size_t row) {
    if (leaf.op == Op::time) return time;
    if (leaf.op == Op::input) return parameters[leaf.index];
    return states[static_cast<Eigen::Index>(leaf.index * patches + row)];
  };
}

Vector PatchValues::at(const Moment& moment) {
  const Evaluator::Leaves leaves = moment.leaves(patches_);
  Vector all(evaluators_.size() * patches_);
  Eigen::Index entry = 0;
  for (Evaluator& evaluate : evaluators_) {
    const std::span<const double> values = evaluate(leaves);
    for (std::size_t patch = 0; patch < patches_; ++patch) all[entry++] = values[values.size() == 1 ? 0 : patch];
  }
  return all;
}

}  // namespace archipel::invader
