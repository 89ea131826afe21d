// The Jacobian of the rates, entry by entry, as expressions.
//
// If the rates couple the patches, entry s patches + i is state s in patch i, and is a single value. Otherwise the
// matrix is that of one patch, and its entries have a value for each.
#pragma once

#include <functional>

#include "solver/stiff/elimination.hpp"

namespace archipel {

bool couples_patches(const std::vector<Expr>& rates);

/// Where the entries are. Nothing, if there are more than the limit.
std::optional<ExprMatrix> jacobian_pattern(const std::vector<Expr>& rates, std::size_t patches,
                                           std::size_t most_entries);

/// One weight of a sum over links whose weights vary, as a single value.
using WeightOfLink = std::function<Expr(const Expr& sum, std::size_t link)>;

/// `in_field` is given the partial derivatives within a patch, and returns a field that will hold each.
ExprMatrix jacobian_entries(const std::vector<Expr>& rates, std::size_t patches,
                            const std::function<Expr(const Expr&)>& in_field, const WeightOfLink& weight_of);

/// One row of a field or a column, as a single value.
Expr in_row(const Expr& e, std::size_t row);

}  // namespace archipel
