#pragma once

#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// Regroups rates of change for speed, which moves their values by a few roundings. The factors of a product that hold
/// still during a run are gathered into one, so that dividing by a parameter costs nothing in the step. 1 - x/K
/// becomes (K - x)*(1/K), which is still exactly 0 at x = K. What decides a jump is left as written.
std::vector<Expr> with_gathered_factors(const std::vector<Expr>& rates);

/// Joins each product that is used once with the sum that uses it.
std::vector<Expr> with_fused_products(const std::vector<Expr>& rates);

}  // namespace archipel
