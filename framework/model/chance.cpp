#include "model/chance.hpp"

#include <numbers>

#include "random/philox.hpp"

namespace archipel {
namespace {

/// Taylor's series, which is right to rounding within a quarter turn of 0 and needs no call.
Expr small_sine(const Expr& x) {
  const Expr square = x * x;
  std::vector<double> terms{1};
  for (int k = 3; k <= 19; k += 2) terms.push_back(-terms.back() / (k * (k - 1)));
  Expr sum;
  for (std::size_t k = terms.size(); k-- > 0;) sum = multiply_add(sum, square, terms[k]);
  return x * sum;
}

}  // namespace

// Box and Muller's. Half a turn gives the sine the same distribution as a whole one.
Expr Draw::normal() const {
  const Expr angle = multiply_add(uniform(), std::numbers::pi, -std::numbers::pi / 2);
  return apply(Op::sqrt, {exponential()}) * (std::numbers::sqrt2 * small_sine(angle));
}

Expr Draw::binomial(const Expr& trials, const Expr& probability) const {
  return probability == 0.0 ? 0.0 : apply(Op::binomial, {trials, probability, uniform()});
}

Expr Draw::poisson(const Expr& mean) const { return mean == 0.0 ? 0.0 : apply(Op::poisson, {mean, uniform()}); }

Expr Draw::rounded(const Expr& value) const {
  const Expr below = apply(Op::floor, {value});
  return below == value ? value : below + (uniform() < value - below);
}

Draw Chance::draw(std::size_t purpose, const Expr& occasion, Reach reach) const {
  return {key_of(seed, purpose), {replicate, reach == Reach::each_patch ? patch : 0.0, point, occasion}};
}

}  // namespace archipel
