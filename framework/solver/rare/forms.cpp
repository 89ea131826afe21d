#include "solver/rare/forms.hpp"

#include <algorithm>
#include <vector>

#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

bool is_sum(const Expr& e) { return e.is(Op::add) || e.is(Op::subtract) || e.is(Op::weighted_sum); }

/// A power whose exponent is not known may be a root.
std::optional<Expr> with_worst_exponent(const Expr& e, Rewriter& of) {
  if (!e.is(Op::power) || e[1].is(Op::constant)) return std::nullopt;
  return apply(Op::sqrt, {of(e[0])});
}

/// A product that holds the states is split no further than this, since its parts may be shared many times.
constexpr std::size_t most_factors = 16;

std::vector<Expr> factors_of(const Expr& product) {
  std::vector<Expr> factors{product};
  for (std::size_t i = 0; i < factors.size() && factors.size() < most_factors;) {
    const Expr factor = factors[i];
    if (factor.is(Op::multiply) && factor.varies(with_state)) {
      factors[i] = factor[0];
      factors.push_back(factor[1]);
    } else {
      ++i;
    }
  }
  return factors;
}

Expr product_of(const std::vector<Expr>& factors) {
  Expr product = 1.0;
  for (const Expr& factor : factors) product = product * factor;
  return product;
}

}  // namespace

bool is_root(const Expr& e) {
  return e.is(Op::sqrt) || (e.is(Op::power) && !(e[1].is(Op::constant) && e[1]->value >= 1));
}

bool is_steep_near_zero(const Expr& rate, const Expr& state) {
  const auto holds_state = [&](const Expr& e) { return contains(e, [&](const Expr& part) { return part == state; }); };
  if (std::ranges::any_of(poles_of(rate, 1), holds_state)) return true;
  if (!rate.holds(OpTraits::needs_positive) || !contains(rate, is_root)) return false;
  for (const Expr& written : nodes_of({rate}, [](const Expr& e) { return !is_sum(e); })) {
    if (is_sum(written)) continue;
    const Expr term = Rewriter(with_worst_exponent)(written);
    for (const Expr& node : nodes_of({term})) {
      if (is_root(node) && holds_state(node[0]) && vanishing_order(node[0], node[0]) > 0 &&
          vanishing_order(term, node[0]) < 1)
        return true;
    }
  }
  return false;
}

Expr without_early_underflow(const Description& description, const Expr& rate) {
  const auto is_density = [&](const Expr& e) { return e.is(Op::state) && description.is_bounded(e->index); };
  return Rewriter([&](const Expr& e, Rewriter& of) -> std::optional<Expr> {
    if (!e.holds(OpTraits::divides | OpTraits::needs_positive)) return e;
    if (!e.is(Op::divide) && !e.is(Op::sqrt)) return std::nullopt;
    std::vector<Expr> factors = factors_of(of(e[0]));
    if (std::ranges::count_if(factors, is_density) < 2) return std::nullopt;
    if (e.is(Op::divide) && vanishing_order(e[1], e[1]) <= 0) return std::nullopt;
    const auto first = std::ranges::find_if(factors, is_density);
    const Expr density = *first;
    factors.erase(first);
    if (e.is(Op::divide)) return product_of(factors) * (density / of(e[1]));
    return apply(Op::sqrt, {product_of(factors)}) * apply(Op::sqrt, {density});
  })(rate);
}

}  // namespace archipel
