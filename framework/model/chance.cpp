#include "model/chance.hpp"

#include <cmath>
#include <numbers>

#include "expression/rewrite.hpp"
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

/// The other random functions are written as if(arguments in range, draw, NaN).
bool may_lack_a_value(const Expr& e) {
  return e.is(Op::binomial) || e.is(Op::poisson) ||
         (e.is(Op::choose) && e[2].is(Op::constant) && std::isnan(e[2]->value));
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

// Only the branch that is taken counts, and either side of `and` or `or` may guard the other.
Expr lacks_a_draw(const Expr& e, bool afresh) {
  return Rewriter([&](const Expr& node, Rewriter& lacks) -> Expr {
    if (!node.varies(afresh ? with_fresh_draw : with_replicate)) return 0.0;
    Expr any = may_lack_a_value(node) && node.varies(with_fresh_draw) == afresh && (afresh || !node.varies(during_run))
                   ? is_nan(node)
                   : 0.0;
    for (const Expr& argument : node->args) any = any || lacks(argument);
    if (any == 0.0 || may_lack_a_value(node)) return any;
    if (node.is(Op::at_patch)) return with_args(node, {any});
    if (is_across_rows(node->op)) return in_any_patch(any);
    if (!afresh && node.varies(during_run | with_history)) return any;
    if (node.is(Op::choose)) return lacks(node[0]) || choose(node[0], lacks(node[1]), lacks(node[2]));
    if (!node.is(Op::both) && !node.is(Op::either)) return any;
    const auto settles = [&](const Expr& side) { return !lacks(side) && (node.is(Op::both) ? !side : side); };
    return any && !settles(node[0]) && !settles(node[1]);
  })(e);
}

Expr snapped(const Expr& value) {
  const Expr nearest = apply(Op::floor, {value + 0.5});
  return choose(absolute(value - nearest) <= 1e-13 * absolute(value) && absolute(value) < 1e12, nearest, value);
}

Draw Chance::draw(std::size_t purpose, const Expr& draw_counter, Reach reach) const {
  return {key_of(seed, purpose), {replicate, reach == Reach::each_patch ? patch : 0.0, point, draw_counter}};
}

}  // namespace archipel
