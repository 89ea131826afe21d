#include "expression/tune.hpp"

#include <limits>
#include <unordered_map>

#include "expression/rewrite.hpp"

namespace archipel {
namespace {

using Uses = std::unordered_map<Expr, std::size_t>;

Uses count_uses(const std::vector<Expr>& roots) {
  Uses uses;
  for (const Expr& root : roots) ++uses[root];
  for (const Expr& node : nodes_of(roots)) {
    for (const Expr& arg : node->args) ++uses[arg];
  }
  return uses;
}

bool moves(const Expr& e) { return e.varies(with_time | with_state | with_past); }

bool stays_as_written(const Expr& e) {
  return !moves(e) || traits_of(e->op).has(OpTraits::flat | OpTraits::jumps) || e.is(Op::callback);
}

bool is_over_parameter(const Expr& e) { return e.is(Op::divide) && !moves(e[1]); }

/// Whether it is link_sum(m x) - m x, as continuous migration is, with one still rate m for all patches.
bool is_even_exchange(const Expr& e) {
  return e.is(Op::subtract) && e[0].is(Op::link_sum) && e[0][0] == e[1] && e[1].is(Op::multiply) && !moves(e[1][0]) &&
         !e[1][0].by_patch();
}

/// A product, as one still factor times the moving ones.
class Product {
 public:
  Product(const Uses& uses, Rewriter& tuned) : uses_(uses), tuned_(tuned) {}

  /// Takes `e` apart, or says that it is no product.
  bool split(const Expr& e) {
    if (e.is(Op::multiply)) {
      multiply(e[0]);
      multiply(e[1]);
    } else if (e.is(Op::negate)) {
      still_ = -still_;
      multiply(e[0]);
    } else if (is_over_parameter(e)) {
      still_ = still_ / e[1];
      multiply(e[0]);
    } else if (e.is(Op::subtract) && e[0] == 1.0 && is_over_limit(e[1])) {
      shortfall(e[1][0], e[1][1]);
    } else if (e.is(Op::subtract) && e[1] == 1.0 && is_over_limit(e[0])) {
      still_ = -still_;
      shortfall(e[0][0], e[0][1]);
    } else {
      return false;
    }
    return true;
  }

  /// Neighbours are multiplied first, which keeps the chain of dependent operations short.
  [[nodiscard]] Expr value() const {
    std::vector<Expr> factors = moving_;
    if (still_ != 1.0) factors.insert(factors.begin(), still_);
    for (std::size_t stride = 1; stride < factors.size(); stride *= 2) {
      for (std::size_t i = 0; i + stride < factors.size(); i += 2 * stride)
        factors[i] = factors[i] * factors[i + stride];
    }
    return factors.front();
  }

 private:
  void multiply(const Expr& factor) {
    if (!moves(factor)) {
      still_ = still_ * factor;
    } else if (uses_.at(factor) > 1 || !split(factor)) {
      moving_.push_back(tuned_(factor));
    }
  }

  /// With more limits in one product, the numbers that stand in for infinite ones could leave the range of a double.
  [[nodiscard]] bool is_over_limit(const Expr& e) const { return is_over_parameter(e) && limits_ < 4; }

  /// Multiplies by 1 - x/limit. A huge number stands in for an infinite limit, and cancels.
  void shortfall(const Expr& x, const Expr& limit) {
    const Expr finite = choose(equal(absolute(limit), std::numeric_limits<double>::infinity()), 0x1p200, limit);
    ++limits_;
    still_ = still_ / finite;
    moving_.push_back(finite - tuned_(x));
  }

  const Uses& uses_;
  Rewriter& tuned_;
  std::size_t limits_ = 0;
  Expr still_ = 1.0;
  std::vector<Expr> moving_;
};

}  // namespace

std::vector<Expr> with_gathered_factors(const std::vector<Expr>& rates) {
  const Uses uses = count_uses(rates);
  return Rewriter([&](const Expr& e, Rewriter& tuned) -> std::optional<Expr> {
    if (stays_as_written(e)) return e;
    // With the rate outside, a kernel need not keep m x beside x for the neighbours to read.
    if (is_even_exchange(e)) return e[1][0] * (with_sent(e[0], tuned(e[1][1])) - tuned(e[1][1]));
    Product product(uses, tuned);
    return product.split(e) ? std::optional(product.value()) : std::nullopt;
  })(rates);
}

std::vector<Expr> with_fused_products(const std::vector<Expr>& rates) {
  const Uses uses = count_uses(rates);
  const auto fusable = [&](const Expr& e) { return e.is(Op::multiply) && moves(e) && uses.at(e) == 1; };
  return Rewriter([&](const Expr& e, Rewriter& fused) -> std::optional<Expr> {
    if (stays_as_written(e)) return e;
    if (!e.is(Op::add) && !e.is(Op::subtract)) return std::nullopt;
    const auto with_sign = [&](const Expr& term) { return e.is(Op::add) ? fused(term) : -fused(term); };
    if (fusable(e[1])) return multiply_add(with_sign(e[1][0]), fused(e[1][1]), fused(e[0]));
    if (fusable(e[0])) return multiply_add(fused(e[0][0]), fused(e[0][1]), with_sign(e[1]));
    return std::nullopt;
  })(rates);
}

}  // namespace archipel
