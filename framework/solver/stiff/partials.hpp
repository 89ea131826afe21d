// Partial derivatives within one patch. The variables are the states, and the operations across patches that read them.
// A delayed value is not one.
#pragma once

#include <vector>

#include "expression/expr.hpp"

namespace archipel {

struct Partial {
  Expr by;
  Expr slope;
};

/// Those that the expression reads directly.
std::vector<Expr> variables_of(const Expr& e);
/// Those that are not 0.
std::vector<Partial> partials_of(const Expr& e);

/// All that are variables, the inner ones first.
std::vector<Expr> operations_across_patches(const std::vector<Expr>& all);
/// How much each patch counts in such an operation, apart from its links. Only the extreme ones count in an extreme.
Expr share_in(const Expr& across);

}  // namespace archipel
