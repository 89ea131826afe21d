// Each row of the table of operations, against the operation's own values.
#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"
#include "support/random.hpp"

namespace archipel {
namespace {

using Arguments = std::array<double, 3>;

double value_at(const OpTraits& traits, const Arguments& x) { return traits.value(x[0], x[1], x[2]); }

/// Calls `visit` for each arithmetic operation at many points, with each of its arguments in turn.
template <class Visit>
void for_each_argument(double low, double high, const Visit& visit) {
  test::Random random(1);
  for (const OpTraits& traits : all_operations()) {
    if (!is_arithmetic(traits.op)) continue;
    SCOPED_TRACE(static_cast<int>(traits.op));
    for (std::size_t trial = 0; trial < 200; ++trial)
      visit(traits, Arguments{random.between(low, high), random.between(low, high), random.between(low, high)},
            trial % traits.arguments);
  }
}

TEST(Operations, HaveTheDerivativesOfTheirValues) {
  for_each_argument(0.1, 1.4, [](const OpTraits& traits, Arguments x, std::size_t which) {
    if (traits.op == Op::asin || traits.op == Op::acos) x[0] -= 0.75;  // They have values only from -1 to 1.
    std::vector<Expr> symbols;
    for (std::size_t i = 0; i < traits.arguments; ++i) symbols.push_back(symbol(Op::input, i, 0));
    Evaluator slope(derivative(apply(traits.op, symbols), symbols[which]));
    const double exact = slope([&](const Node& leaf, std::size_t /*row*/) { return x.at(leaf.index); }).front();
    Arguments above = x;
    Arguments below = x;
    above.at(which) += 1e-7;
    below.at(which) -= 1e-7;
    EXPECT_NEAR(exact, (value_at(traits, above) - value_at(traits, below)) / 2e-7, 1e-6 * (1 + std::abs(exact)));
  });
}

TEST(Operations, HaveThePropertiesThatProofsRestOn) {
  for_each_argument(-5, 5, [](const OpTraits& traits, const Arguments& x, std::size_t which) {
    const double value = value_at(traits, x);
    Arguments higher = x;
    higher.at(which) += 0.7;
    EXPECT_TRUE(!traits.has(OpTraits::total) || std::isfinite(value));
    EXPECT_TRUE(!traits.has(OpTraits::rises) || value_at(traits, higher) >= value);
    EXPECT_TRUE(!traits.has(OpTraits::condition) || value == 0 || value == 1);
    EXPECT_FALSE(!traits.has(OpTraits::changes_sign) &&
                 value_at(traits, {std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}) < 0);
  });
}

}  // namespace
}  // namespace archipel
