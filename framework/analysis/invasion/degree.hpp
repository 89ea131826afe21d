#pragma once

#include <vector>

#include "expression/expr.hpp"

namespace archipel::invader {

/// Whether the form of these expressions shows that multiplying all states by any positive number multiplies each of
/// them by it too. That holds for b S I/N, and not for b S I.
bool are_of_first_degree(const std::vector<Expr>& all);

}  // namespace archipel::invader
