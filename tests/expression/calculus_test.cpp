#include "expression/calculus.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "expression/names.hpp"

namespace archipel::test {
namespace {

double shifted(const Expr& e, Point point, const Expr& variable, double by) {
  point.at(variable).front() += by;
  return value_at(e, point);
}

double central_difference(const Expr& e, const Point& point, const Expr& variable, double step) {
  return (shifted(e, point, variable, step) - shifted(e, point, variable, -step)) / (2 * step);
}

bool is_moderate(const Expr& e, const Point& point) {
  return !contains(e, [&](const Expr& part) { return !(std::abs(value_at(part, point)) < 1e3); });
}

/// At the tip of a root, such as sqrt(x - x), the chain rule has nothing to say.
bool has_singular_root(const Expr& e, const Point& point) {
  return contains(e, [&](const Expr& part) {
    return (part.is(Op::sqrt) && value_at(part[0], point) == 0) ||
           ((part.is(Op::asin) || part.is(Op::acos)) && std::abs(value_at(part[0], point)) == 1) ||
           (part.is(Op::atan2) && value_at(part[0], point) == 0 && value_at(part[1], point) == 0) ||
           (part.is(Op::power) && value_at(part[0], point) <= 0);
  });
}

TEST(Derivative, AgreesWithFiniteDifferences) {
  Random random(1);
  const std::vector<Expr> leaves{known("x"), known("y")};
  std::vector<Op> operations = local_operations();
  operations.insert(operations.end(), {Op::multiply_add, Op::add, Op::multiply, Op::subtract});
  int sloping = 0;
  for (int i = 0; i < 3000; ++i) {
    const Expr e = RandomExpressions(random, leaves, operations)(3);
    const Point point = random_point(random, leaves, -1, 2);
    if (!is_moderate(e, point) || has_singular_root(e, point)) continue;
    const double coarse = central_difference(e, point, leaves[0], 1e-4);
    const double fine = central_difference(e, point, leaves[0], 1e-5);
    // Near a kink or a pole, the differences disagree among themselves.
    if (!(std::abs(coarse - fine) < 1e-6 * (1 + std::abs(fine)))) continue;
    ASSERT_NEAR(value_at(derivative(e, leaves[0]), point), fine, 1e-6 * (1 + std::abs(fine))) << e;
    sloping += fine != 0 ? 1 : 0;
  }
  EXPECT_GT(sloping, 500);
}

TEST(Derivative, OfAPowerIsFiniteAtZero) {
  const Expr x = known("x");
  const Expr a = known("a");
  const Expr power = expanded("x^a");
  EXPECT_EQ(value_at(derivative(power, x), {{x, {0}}, {a, {0}}}), 0);
  EXPECT_EQ(value_at(derivative(power, x), {{x, {0}}, {a, {1}}}), 1);
  EXPECT_EQ(value_at(derivative(power, x), {{x, {0}}, {a, {2.5}}}), 0);
  EXPECT_EQ(value_at(derivative(power, a), {{x, {0}}, {a, {2.5}}}), 0);
}

TEST(Derivative, IgnoresTheBranchThatIsNotTaken) {
  const Expr x = known("x");
  EXPECT_EQ(value_at(derivative(expanded("if(x > 0, sqrt(x), 3*x)"), x), {{x, {-1}}}), 3);
}

TEST(Derivative, TakesAnOperationAcrossRowsAsAVariable) {
  const Expr x = symbol(Op::state, 0, 3, "x");
  const Expr total = over_rows(Op::patch_sum, x);
  EXPECT_EQ(derivative(x * total, x), total);
  EXPECT_EQ(derivative(x * total, total), x);
}

TEST(Magnitude, IsTheSizeWithoutCancellation) {
  const Point point{{known("x"), {10}}, {known("K"), {10}}};
  EXPECT_EQ(value_at(magnitude(expanded("-3*x*(1 - x/K)")), point), 60);
}

TEST(Margin, IsPositiveExactlyWhereTheConditionHolds) {
  Random random(2);
  const std::vector<Expr> leaves{symbol(Op::state, 0, 2, "x"), known("y")};
  const std::vector<Op> operations{Op::less,     Op::less_equal, Op::equal,     Op::both,      Op::either,
                                   Op::opposite, Op::subtract,   Op::patch_min, Op::patch_max, Op::at_patch};
  const auto tying = [&] { return random.among<double>({-1, 0, 0.5, 1}); };
  for (int i = 0; i < 2000; ++i) {
    const Expr condition = RandomExpressions(random, leaves, operations, 2)(3);
    const Point point{{leaves[0], {tying(), tying()}}, {leaves[1], {tying()}}};
    ASSERT_EQ(value_at(margin(condition), point) > 0, value_at(condition, point) != 0) << condition;
  }
}

TEST(Margin, IsTheDistanceToTheThreshold) {
  EXPECT_EQ(value_at(margin(expanded("x > 80 or x < 10")), {{known("x"), {75}}}), -5);
}

TEST(Poles, AreWhereALossDoesNotSlowDownAsItsStatesVanish) {
  for (const char* text : {"x/(x + y)", "x*z/(x + a*y)", "x*(x + y)^-1", "if(y > 0, x/y, 0)", "x*x/(x*x + y*y)"}) {
    EXPECT_EQ(poles_of(expanded(text), 1).size(), 1U) << text;
  }
  for (const char* text : {"x/(1 + x)", "a*x*y/(x + y + z)", "x/a", "x*tanh(y)/(x + y)", "x/max(y, a)"}) {
    EXPECT_TRUE(poles_of(expanded(text), 1).empty()) << text;
  }
  EXPECT_EQ(poles_of(expanded("a/(x + y)"), 0), std::vector{expanded("x + y")});
  EXPECT_TRUE(poles_of(expanded("x/(x + y)"), 0).empty());
}

TEST(Stepwise, MeansThatTimeAndStatesActOnlyThroughJumps) {
  for (const char* text : {"a", "a*(t > 1)", "exp(floor(t))", "if(x > 1, a, 2)"}) {
    EXPECT_TRUE(is_stepwise(expanded(text))) << text;
  }
  for (const char* text : {"t", "t*(t > 1)", "mod(t, 1)", "if(t > 1, x, 2)"}) {
    EXPECT_FALSE(is_stepwise(expanded(text))) << text;
  }
}

}  // namespace
}  // namespace archipel::test
