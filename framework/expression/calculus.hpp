// New expressions that say something about a given one. All of these take expanded expressions.
#pragma once

#include <functional>
#include <optional>
#include <unordered_map>

#include "expression/rewrite.hpp"

namespace archipel {

/// The derivative within one row. Operations across rows count as variables of their own, and jumps as flat.
Expr derivative(const Expr& e, const Expr& variable);

/// The derivatives by many variables, in a time that does not grow as the square of their number.
std::vector<Expr> gradient(const Expr& e, const std::vector<Expr>& variables);

/// A bound on how fast the value changes when the variable moves by at most 1 in every row.
Expr steepness(const Expr& e, const Expr& variable);

/// Maps expressions to their rates of change when the variables move in these directions, across rows too.
Rewriter differentiator(const std::vector<Expr>& variables, const std::vector<Expr>& directions);

/// The size that the value would have if nothing in it cancelled. Its rounding error is about epsilon times this.
Expr magnitude(const Expr& e);
/// The same for several expressions, whose common parts are visited once.
std::vector<Expr> magnitudes(const std::vector<Expr>& all);

/// A quantity that is positive exactly where the condition holds, and continuous where the things compared are.
Expr margin(const Expr& condition);

/// Whether the value changes only in jumps, as that of a condition or of `floor` does.
bool is_stepwise(const Expr& e);

/// The divisors that vanish with their states, as x + y does, and where the value then vanishes to less than this
/// order. x/(x + y) has the order 0 there, and x*y/(x + y) the order 1.
std::vector<Expr> poles_of(const Expr& e, double order);

/// The power of s that the value goes as when the states in `vanishing` are s times their size.
double vanishing_order(const Expr& e, const Expr& vanishing);

struct Interval {
  Expr low;
  Expr high;
};

/// Interval arithmetic: bounds on an expression, given bounds on some of its parts. Other leaves stand for themselves.
class Bounds {
 public:
  using Known = std::function<std::optional<Interval>(const Expr&)>;

  explicit Bounds(Known known) : known_(std::move(known)) {}
  Interval operator()(const Expr& e);

 private:
  Known known_;
  NodeMap<Interval> done_;
};

}  // namespace archipel
