// Random expressions, and their plain evaluation.
#pragma once

#include <limits>
#include <memory>
#include <ostream>
#include <unordered_map>
#include <vector>

#include "expression/expr.hpp"
#include "support/random.hpp"

namespace archipel {

/// GoogleTest prints with this.
std::ostream& operator<<(std::ostream& out, const Expr& e);

}  // namespace archipel

namespace archipel::test {

constexpr double inf = std::numeric_limits<double>::infinity();

/// The rows of each leaf.
using Point = std::unordered_map<Expr, std::vector<double>>;

std::vector<double> values_at(const Expr& e, const Point& point);
inline double value_at(const Expr& e, const Point& point) { return values_at(e, point).front(); }

/// Equal, or both NaN.
bool same(double a, double b);

std::size_t arity(Op op);

/// Operations that IEEE 754 rounds in one way only, so that every implementation has the same bits.
std::vector<Op> exact_operations();
/// Those and the transcendental functions: all that a user can write within a patch.
std::vector<Op> local_operations();
std::vector<Op> with_operations_across_rows(std::vector<Op> operations);

/// Weights are powers of two. Their products are exact, so fusing one with a sum changes nothing.
std::shared_ptr<const Inflows> random_inflows(Random& random, std::size_t rows);

/// Draws expressions that share parts with each other, as the equations of a model do.
class RandomExpressions {
 public:
  /// `rows` is that of the leaves that have any.
  RandomExpressions(Random& random, std::vector<Expr> leaves, std::vector<Op> operations, std::size_t rows = 0);

  Expr operator()(unsigned depth);

 private:
  Expr leaf();
  Expr operation(Op op, unsigned depth);

  Random& random_;
  std::vector<Expr> leaves_;
  std::vector<Op> operations_;
  std::size_t rows_;
  std::vector<Expr> drawn_;
};

}  // namespace archipel::test
