#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "expression/calculus.hpp"
#include "expression/names.hpp"

namespace archipel::test {
namespace {

using Range = std::pair<double, double>;

/// For t in the range. The ends are symbols, as they are in a kernel.
Range bounds_over(const Expr& e, Range range, Point point = {}) {
  const Interval ends{known("from"), known("to")};
  const Interval bounds =
      Bounds([&](const Expr& part) { return part.is(Op::time) ? std::optional(ends) : std::nullopt; })(e);
  point[ends.low] = {range.first};
  point[ends.high] = {range.second};
  return {value_at(bounds.low, point), value_at(bounds.high, point)};
}

bool is_defined(const Expr& e, const Point& point) {
  return !contains(e, [&](const Expr& part) { return !(std::abs(value_at(part, point)) < 1e12); });
}

void expect_enclosed(const Expr& e, Range range, Point point, Random& random) {
  const auto [low, high] = bounds_over(e, range, point);
  for (const double t : {range.first, range.second, random.between(range.first, range.second),
                         random.between(range.first, range.second)}) {
    point[time_symbol()] = {t};
    if (!is_defined(e, point)) continue;
    const double value = value_at(e, point);
    const double rounding = 1e-14 * std::abs(value);
    ASSERT_TRUE(low <= value + rounding && value - rounding <= high)
        << e << " is " << value << " at t = " << t << " with a = " << point.at(known("a"))[0] << ", but for t in ["
        << range.first << ", " << range.second << "] its bounds are [" << low << ", " << high << "]";
  }
}

TEST(Bounds, EncloseSampledValues) {
  Random random(1);
  std::vector<Op> operations = local_operations();
  operations.insert(operations.end(), {Op::multiply_add, Op::lookup, Op::divide, Op::power});
  const auto draw = [&] { return random.one_in(2) ? random.among<double>({-2, -1, 0, 1}) : random.between(-4, 4); };
  for (int i = 0; i < 3000 && !HasFailure(); ++i) {
    const Expr e = RandomExpressions(random, {time_symbol(), time_symbol(), known("a")}, operations)(3);
    const Range range = std::minmax({draw(), draw()});
    expect_enclosed(e, range, {{known("a"), {draw()}}}, random);
  }
}

TEST(Bounds, AreTightWhereTimeAppearsOnce) {
  EXPECT_EQ(bounds_over(expanded("3 - 2*t"), {1, 2}), Range(-1, 1));
  EXPECT_EQ(bounds_over(expanded("t^2"), {-1, 2}), Range(0, 4));
  EXPECT_EQ(bounds_over(expanded("1/t"), {0, 2}), Range(0.5, inf));
  EXPECT_EQ(bounds_over(expanded("sin(t)"), {0, 2}), Range(0, 1));
  EXPECT_EQ(bounds_over(expanded("cos(t)"), {0, 4}), Range(-1, 1));
  EXPECT_EQ(bounds_over(expanded("mod(t, 4)"), {9, 10}), Range(1, 2));
  EXPECT_EQ(bounds_over(expanded("mod(t, 4)"), {7, 9}), Range(0, 4));
}

TEST(Bounds, TellWhetherAShortWindowMayLieInAStep) {
  const Expr window = expanded("if(t >= 50 and t < 50.01, 100, 0)");
  EXPECT_EQ(bounds_over(window, {0, 49}), Range(0, 0));
  EXPECT_EQ(bounds_over(window, {0, 100}), Range(0, 100));
  EXPECT_EQ(bounds_over(window, {50, 50.005}), Range(100, 100));
}

TEST(Bounds, HoldWhereAnEndIsOutsideTheDomain) {
  EXPECT_EQ(bounds_over(expanded("sqrt(t - 5) < 1"), {0, 9}), Range(0, 1));
  EXPECT_EQ(bounds_over(expanded("1/(-t)"), {-2, 0}), Range(0.5, inf));
  EXPECT_EQ(bounds_over(expanded("t*exp(t)"), {0, inf}), Range(0, inf));
}

TEST(Bounds, OfWhatDoesNotMoveAreItself) {
  const Expr e = expanded("a*exp(b)");
  const Interval bounds = Bounds([](const Expr&) { return std::nullopt; })(e);
  EXPECT_EQ(bounds.low, e);
  EXPECT_EQ(bounds.high, e);
}

}  // namespace
}  // namespace archipel::test
