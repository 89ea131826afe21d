// Simplifying, expanding and tuning: each must keep the value.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "expression/calculus.hpp"
#include "expression/names.hpp"
#include "expression/tune.hpp"

namespace archipel::test {
namespace {

using Numbers = std::vector<double>;

Expr tuned(const Expr& e) { return with_fused_products(with_gathered_factors({e})).front(); }

TEST(Expr, EqualExpressionsAreOneNode) {
  EXPECT_EQ(as_written("r*x + 1"), known("r") * known("x") + 1.0);
  EXPECT_NE(as_written("x - y"), as_written("y - x"));
  Expr doubled = known("x");
  for (int i = 0; i < 200; ++i) doubled = doubled + doubled;
  EXPECT_EQ(nodes_of({doubled}).size(), 201);
  EXPECT_EQ(value_at(doubled, {{known("x"), {1}}}), 0x1p200);
}

TEST(Expr, KnowsWhatItVariesWith) {
  EXPECT_EQ(expanded("a*t")->varies, with_run | with_time);
  EXPECT_EQ(expanded("final(a*x)")->varies, with_run | with_history);
  EXPECT_EQ(expanded("2*pi")->varies, 0);
}

TEST(Simplify, EachIdentityKeepsTheValue) {
  const Expr x = known("x");
  const std::vector<Expr> args{x, -x, x < 1.0, 0.0, 1.0, -1.0, 0.5, 2.0, -3.0, 7.0};
  std::vector<Op> operations = local_operations();
  operations.push_back(Op::multiply_add);
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    Node node{.op = random.among(operations)};
    while (node.args.size() < arity(node.op)) node.args.push_back(random.among(args));
    const Point point{{x, {random.between(-2, 2)}}};
    const double written = value_at(verbatim(node), point);
    const double found = value_at(simplified(node), point);
    if (same(found, written)) continue;
    // A seventh power by products has six roundings.
    ASSERT_NEAR(found, written, 1e-15 * std::abs(written)) << verbatim(node);
  }
}

TEST(Evaluator, WorksAcrossRows) {
  const Expr x = column({3, 1, 2});
  const auto inflows = std::make_shared<Inflows>(Inflows{{0, 0, 2, 3}, {0, 2, 1}, {10, 100, 5}});
  EXPECT_EQ(values_at(link_sum(inflows, x), {}), (Numbers{0, 230, 5}));
  EXPECT_EQ(values_at(link_sum(inflows, 1.0), {}), (Numbers{0, 110, 5}));
  EXPECT_EQ(values_at(over_rows(Op::patch_sum, x) / x, {}), (Numbers{2, 6, 3}));
  EXPECT_EQ(value_at(over_rows(Op::patch_max, x), {}), 3);
  EXPECT_EQ(value_at(over_rows(Op::patch_min, column({std::nan(""), 4, std::nan("")})), {}), 4);
  EXPECT_EQ(values_at(one_of(column({2, 0, 1}), {10.0, 20.0, x}), {}), (Numbers{3, 10, 20}));
}

TEST(Evaluator, FreesOnlyWhatItNoLongerNeeds) {
  const Expr x = column(Column(5000, 2));
  EXPECT_EQ(value_at(over_rows(Op::patch_sum, (x * x + x) * x), {}), 60000);
}

TEST(Expander, WritesOutSumsOverSpecies) {
  const Expr n = verbatim({.op = Op::by_species, .args = {known("x"), known("y")}});
  const Expr competition = verbatim({.op = Op::by_pair, .args = {1.0, 2.0, 3.0, 4.0}});
  const Expr pressure = named("pressure", verbatim({.op = Op::species_sum, .args = {competition * n}}));
  const Point point{{known("x"), {10}}, {known("y"), {100}}};
  Expander expand(2);
  EXPECT_EQ(value_at(expand(n * pressure, 0), point), 10 * 210);
  EXPECT_EQ(value_at(expand(n * pressure, 1), point), 100 * 430);
  EXPECT_EQ(value_at(expand(verbatim({.op = Op::species_sum, .args = {competition * pressure}}), 1), point),
            3 * 210 + 4 * 430);
}

TEST(Rewriter, ReplacesAllAtOnce) {
  EXPECT_EQ(Rewriter().replace({known("x"), known("y")}, {known("y"), known("x")})(expanded("x/y")), expanded("y/x"));
}

TEST(Tune, MovesValuesOnlyByRounding) {
  Random random(2);
  const std::vector<Expr> symbols{known("x"), known("y"), known("a"), known("K")};
  std::vector<Expr> leaves = symbols;
  leaves.insert(leaves.end(), {expanded("1 - x/K"), expanded("y/a - 1"), expanded("x/K"), expanded("x > a")});
  int changed = 0;
  for (int i = 0; i < 1500; ++i) {
    RandomExpressions draw(random, leaves, {Op::add, Op::subtract, Op::multiply, Op::multiply, Op::negate});
    const std::vector<Expr> rates{draw(4), draw(4) / known("a")};
    const std::vector<Expr> faster = with_fused_products(with_gathered_factors(rates));
    const Point point = random_point(random, symbols, -2, 2);
    for (std::size_t k = 0; k < rates.size(); ++k) {
      ASSERT_NEAR(value_at(faster[k], point), value_at(rates[k], point), 1e-14 * value_at(magnitude(rates[k]), point))
          << rates[k];
      changed += faster[k] != rates[k] ? 1 : 0;
    }
  }
  EXPECT_GT(changed, 1500);
}

TEST(Tune, LeavesNoDivisionByAParameterInTheStep) {
  EXPECT_FALSE(contains(tuned(expanded("r*x*(x/A - 1)*(1 - x/K)")),
                        [](const Expr& e) { return e.is(Op::divide) && e.varies(with_state); }));
}

TEST(Tune, KeepsEquilibriaExact) {
  Random random(3);
  const Expr rate = tuned(expanded("x*(x/A - 1)*(1 - x/K)"));
  for (int i = 0; i < 200; ++i) {
    Point point = random_point(random, {known("A"), known("K")}, 0.01, 100);
    point[known("x")] = point.at(known(i % 2 == 0 ? "A" : "K"));
    ASSERT_EQ(value_at(rate, point), 0);
  }
}

TEST(Tune, AllowsInfiniteLimits) {
  const Point point{{known("x"), {3}}, {known("A"), {inf}}, {known("B"), {inf}}, {known("K"), {inf}}};
  EXPECT_EQ(value_at(tuned(expanded("2*x*(1 - x/K)")), point), 6);
  EXPECT_EQ(value_at(tuned(expanded("2*x*(1 - x/K)*(1 - x/A)*(x/B - 1)")), point), -6);
}

TEST(Tune, LeavesWhatDecidesAJumpAsWritten) {
  for (const char* text : {"x/K > 1", "floor(t/T)", "mod(t/T, 1)"}) EXPECT_EQ(tuned(expanded(text)), expanded(text));
}

}  // namespace
}  // namespace archipel::test
