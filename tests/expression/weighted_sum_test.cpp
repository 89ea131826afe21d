// A weighted sum must mean to every pass what its terms mean when they are written out.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "expression/calculus.hpp"
#include "expression/homogeneity.hpp"
#include "expression/names.hpp"

namespace archipel::test {
namespace {

class WeightedSum : public testing::Test {
 public:
  WeightedSum() {
    std::vector<Expr> products;
    for (std::size_t i = 0; i < least_weighted_terms + 5; ++i) {
      terms.push_back(known(i % 2 == 0 ? "x" : "y") * apply(Op::sin, {known("t") + static_cast<double>(i)}));
      products.push_back(weights[i] * terms.back());
    }
    sum = weighted_sum(weights, terms);
    written = sum_of(products);
  }

  void expect_equal(const Expr& a, const Expr& b) const { EXPECT_NEAR(value_at(a, point), value_at(b, point), 1e-13); }

  Weights weights = Random(1).numbers(least_weighted_terms + 5, -1, 1);
  Point point{{known("x"), {0.7}}, {known("y"), {-1.3}}, {known("t"), {0.2}}};
  std::vector<Expr> terms;
  Expr sum;
  Expr written;
};

TEST_F(WeightedSum, IsOneNodeWithTheValueAndTextOfItsTerms) {
  ASSERT_TRUE(sum.is(Op::weighted_sum));
  EXPECT_EQ(sum, weighted_sum(weights, terms));
  expect_equal(sum, written);
  EXPECT_TRUE(expanded(to_text(sum)).is(Op::weighted_sum));
  expect_equal(expanded(to_text(sum)), written);
  weights.back() += 1;
  EXPECT_NE(sum, weighted_sum(weights, terms));
}

TEST_F(WeightedSum, HasTheCalculusOfItsTerms) {
  for (const char* name : {"x", "t"}) expect_equal(derivative(sum, known(name)), derivative(written, known(name)));
  expect_equal(magnitude(sum), magnitude(written));
  Bounds bounds([](const Expr& e) { return e == known("x") ? std::optional(Interval{-1.0, 2.0}) : std::nullopt; });
  expect_equal(bounds(sum).low, bounds(written).low);
  expect_equal(bounds(sum).high, bounds(written).high);
  EXPECT_EQ(Homogeneity({known("x"), known("y")}).degree(sum), 1);
  EXPECT_EQ(Homogeneity({known("x")}).degree(sum), std::nullopt);
  EXPECT_EQ(vanishing_order(sum, known("x") + known("y")), 1);
  EXPECT_EQ(vanishing_order(sum, known("x")), 0);
  EXPECT_TRUE(changes_sign(sum));
  EXPECT_FALSE(changes_sign(weighted_sum(Weights(terms.size(), 2), terms)));
}

TEST_F(WeightedSum, FoldsConstantTerms) {
  Rewriter fixed;
  fixed.replace({known("x"), known("t")}, {3.0, 0.5});
  expect_equal(fixed(sum), fixed(written));
  EXPECT_EQ(Rewriter().replace({known("x"), known("y")}, {0.0, 0.0})(sum), 0.0);
}

TEST(Expander, KeepsTheSignsAndFactorsOfALongSum) {
  std::string text = "1";
  for (int k = 1; k <= 40; ++k) text += fmt::format(" {} {}*(x + {})", k % 3 == 0 ? '-' : '+', k % 5, k);
  const Point point{{known("x"), {2}}};
  EXPECT_EQ(value_at(expanded(text), point), value_at(as_written(text), point));
}

}  // namespace
}  // namespace archipel::test
