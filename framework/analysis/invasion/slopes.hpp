// The derivatives of some functions by the invaders, where those are rare.
#pragma once

#include "analysis/invasion/roles.hpp"
#include "analysis/study/chain_rule.hpp"

namespace archipel::invader {

class Slopes {
 public:
  /// The functions come in blocks, each with one function for each invader. The roles must last.
  Slopes(const Roles& roles, const std::vector<Expr>& functions);

  /// All the derivatives within a patch.
  [[nodiscard]] std::vector<Expr> expressions() const;

  /// A matrix for each block. They have the same hubs, whose rows only the first holds. Throws Unanswered if a slope
  /// has no value or depends on how the invaders are mixed, or if one invader takes away from another.
  std::vector<perron::HubMatrix> at(const Moment& moment);

  /// The first block's matrix times the invaders' own symbols, and its transpose times them.
  [[nodiscard]] std::vector<Expr> product() const;
  [[nodiscard]] std::vector<Expr> transposed_product() const;

 private:
  using Term = ChainRule::Term;
  using Terms = ChainRule::Terms;
  using Across = ChainRule::Across;

  [[nodiscard]] std::vector<Expr> rare_slopes(const Terms& terms) const;

  const Roles& roles_;
  ChainRule rule_;
};

}  // namespace archipel::invader
