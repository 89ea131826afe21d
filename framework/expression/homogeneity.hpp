// How an expression responds when some states are all multiplied by one positive factor.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

class Homogeneity {
 public:
  /// If `by_patch`, each patch has a factor of its own.
  explicit Homogeneity(const std::vector<Expr>& scaled, bool by_patch = false);

  /// The power of the factor by which the value is then multiplied, if there is one.
  std::optional<double> degree(const Expr& e);
  /// The constant 0 has every degree.
  bool has_degree(const Expr& e, double wanted) { return e == 0.0 || degree(e) == wanted; }

 private:
  std::optional<double> common_degree(const Expr& a, const Expr& b);
  std::optional<double> from_arguments(const Expr& e);

  bool by_patch_;
  std::unordered_map<Expr, std::optional<double>> degrees_;
};

}  // namespace archipel
