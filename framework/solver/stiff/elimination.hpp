// Sparse Gaussian elimination, written out as expressions.
//
// The pivots are on the diagonal, in an order that follows from the pattern alone. So all lanes do the same work, and
// the rounding of a common state does not reach a rare one. A short step makes the diagonal dominant, and a longer one
// that meets a bad pivot fails the error test.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// The entries of each row, by column.
using ExprMatrix = std::vector<std::map<std::size_t, Expr>>;

/// By the rule of Markowitz, which keeps the fill small. Nothing, if the factorisation and one solution would take more
/// operations than the limit.
std::optional<std::vector<std::size_t>> pivot_order(const ExprMatrix& pattern, std::size_t most_operations = SIZE_MAX);

/// The LU factors of a matrix M that holds its diagonal.
class Factors {
 public:
  explicit Factors(const ExprMatrix& matrix);

  /// Lets the caller put each entry of the factors into a field.
  template <class Store>
  void store(const Store& in_field) {
    for (auto& row : rows_) {
      for (auto& [column, entry] : row) entry = in_field(entry);
    }
  }

  /// The x for which M x + b = 0.
  [[nodiscard]] std::vector<Expr> solve(const std::vector<Expr>& b) const;

 private:
  std::vector<std::size_t> order_;
  /// In the order of the pivots. It holds -L below the diagonal, U above it, and on it minus the reciprocal pivots.
  ExprMatrix rows_;
};

}  // namespace archipel
