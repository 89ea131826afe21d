#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "solver/events/bernstein.hpp"
#include "solver/ode/tableau.hpp"
#include "support/random.hpp"

namespace archipel {
namespace {

using Weights = Tableau::Weights;

double dot(const Weights& weights, const Weights& values) {
  return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
}

/// A method has order p if b . phi = 1/gamma for every rooted tree of up to p nodes (Butcher).
struct Tree {
  int order;
  double gamma;
  Weights phi;
  std::size_t last_branch;
};

/// Each tree is a smaller one with one more branch at its root. Taking branches in order makes each just once.
std::vector<Tree> trees_of(const Tableau& tableau) {
  std::vector<Tree> trees{{1, 1, Weights(tableau.c.size(), 1), 0}};
  for (int order = 2; order <= 9; ++order) {
    const std::size_t known = trees.size();
    for (std::size_t stem = 0; stem < known; ++stem) {
      for (std::size_t branch = trees[stem].last_branch; branch < known; ++branch) {
        if (trees[stem].order + trees[branch].order != order) continue;
        Tree tree{order, trees[stem].gamma * trees[branch].gamma * order / trees[stem].order, trees[stem].phi, branch};
        for (std::size_t i = 0; i < tree.phi.size(); ++i) tree.phi[i] *= dot(tableau.a[i], trees[branch].phi);
        trees.push_back(tree);
      }
    }
  }
  return trees;
}

/// The highest order up to which no tree has a defect.
int order_of(const Tableau& tableau, const std::function<double(const Tree&)>& defect) {
  for (const Tree& tree : trees_of(tableau)) {
    if (std::abs(defect(tree)) > 1e-12) return tree.order - 1;
  }
  return 9;
}

int order_of_step(const Tableau& tableau) {
  return order_of(tableau, [&](const Tree& tree) { return dot(tableau.a[tableau.result], tree.phi) - 1 / tree.gamma; });
}

int order_of_dense_output(const Tableau& tableau, double share) {
  return order_of(tableau, [&](const Tree& tree) {
    const double mean = dot(tableau.a[tableau.result], tree.phi);
    Weights terms{mean, tree.phi[0] - mean, 2 * mean - tree.phi[0] - tree.phi[tableau.result]};
    for (const Weights& weights : tableau.dense) terms.push_back(dot(weights, tree.phi));
    double sum = 0;
    for (std::size_t k = tableau.degree; k-- > 0;) sum = (k % 2 == 0 ? share : 1 - share) * (terms.at(k) + sum);
    return sum - std::pow(share, tree.order) / tree.gamma;
  });
}

TEST(Tableau, AllRootedTreesAreTried) {
  EXPECT_EQ(trees_of(tableau_of(Method::euler)).size(), 1U + 1 + 2 + 4 + 9 + 20 + 48 + 115 + 286);
}

TEST(Tableau, EachStageIsTakenAtItsOwnTime) {
  for (const Method method : {Method::euler, Method::rk4, Method::automatic}) {
    const Tableau& tableau = tableau_of(method);
    ASSERT_EQ(tableau.a.size(), tableau.c.size());
    for (std::size_t i = 0; i < tableau.c.size(); ++i) {
      EXPECT_EQ(tableau.a[i].size(), i);
      EXPECT_NEAR(std::reduce(tableau.a[i].begin(), tableau.a[i].end()), tableau.c[i], 1e-14);
    }
  }
}

TEST(Tableau, StepsHaveTheirOrders) {
  EXPECT_EQ(order_of_step(tableau_of(Method::euler)), 1);
  EXPECT_EQ(order_of_step(tableau_of(Method::rk4)), 4);
  EXPECT_EQ(order_of_step(tableau_of(Method::automatic)), 8);
}

TEST(Tableau, SegmentsHaveTheirOrders) {
  for (const double share : {0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.95}) {
    EXPECT_EQ(order_of_dense_output(tableau_of(Method::euler), share), 1);
    EXPECT_EQ(order_of_dense_output(tableau_of(Method::rk4), share), 3);
    EXPECT_EQ(order_of_dense_output(tableau_of(Method::automatic), share), 7);
  }
}

TEST(Tableau, ErrorEstimatesHaveTheirOrders) {
  const Tableau& tableau = tableau_of(Method::automatic);
  EXPECT_EQ(order_of(tableau, [&](const Tree& tree) { return dot(tableau.fifth_order_error, tree.phi); }), 5);
  EXPECT_EQ(order_of(tableau, [&](const Tree& tree) { return dot(tableau.third_order, tree.phi) - 1 / tree.gamma; }),
            3);
}

Bernstein through(const std::function<double(double)>& function) {
  Bernstein::Numbers values{};
  std::ranges::transform(Bernstein::nodes(), values.begin(), function);
  return Bernstein::through(values);
}

std::function<double(double)> with_roots(const std::vector<double>& roots) {
  return [roots](double x) {
    return std::accumulate(roots.begin(), roots.end(), 1.0,
                           [x](double product, double r) { return product * (x - r); });
  };
}

TEST(Bernstein, GivesBackAPolynomialAndBoundsIt) {
  test::Random random(1);
  for (std::size_t trial = 0; trial < 90; ++trial) {
    const auto exact = with_roots(random.numbers(trial % Bernstein::size, -0.2, 1.2));
    const Bernstein polynomial = through(exact);
    const auto [least, most] = std::ranges::minmax(polynomial.coefficients());
    for (const double x : random.numbers(20, 0, 1)) {
      EXPECT_NEAR(polynomial(x), exact(x), 1e-13);
      EXPECT_EQ((-polynomial)(x), -polynomial(x));
      EXPECT_TRUE(least - 1e-13 <= exact(x) && exact(x) <= most + 1e-13);
    }
  }
}

TEST(Bernstein, KeepsAConstantExact) {
  const Bernstein constant = through([](double /*x*/) { return 0.1; });
  for (const double coefficient : constant.coefficients()) EXPECT_EQ(coefficient, 0.1);
  EXPECT_EQ(constant.first_above(0.1), std::nullopt);
  EXPECT_EQ(constant.first_above(0.09, 0.25), 0.25);
}

TEST(Bernstein, FindsEachRisingRootInTurn) {
  test::Random random(2);
  for (std::size_t trial = 0; trial < 50; ++trial) {
    std::vector<double> roots(8);
    for (std::size_t i = 0; i < roots.size(); ++i) roots[i] = (static_cast<double>(i) + random.between(0.1, 0.9)) / 8;
    const Bernstein polynomial = -through(with_roots(roots));
    for (std::size_t i = 0; i < roots.size(); i += 2)
      EXPECT_NEAR(polynomial.first_above(0, static_cast<double>(i) / 8).value_or(-1), roots[i], 1e-10);
    EXPECT_EQ(polynomial.first_above(0, roots.back() + 0.01), std::nullopt);
  }
}

TEST(Bernstein, SeesANarrowPeakBetweenItsNodes) {
  const Bernstein peak = through([](double x) { return 1e-10 - (x - 0.4) * (x - 0.4); });
  EXPECT_NEAR(peak.first_above(0).value_or(-1), 0.4 - 1e-5, 1e-9);
  EXPECT_EQ(peak.first_above(2e-10), std::nullopt);
  EXPECT_NEAR(peak.highest(-1, 1e-14), 1e-10, 2e-14);
  EXPECT_EQ(peak.highest(3, 1e-14), 3);
}

TEST(Bernstein, FindsTheHighestOfSeveralPeaks) {
  // Chebyshev's polynomial of degree 8 has five peaks of height 1. The parabola lowers all but one.
  const double top = Bernstein::nodes()[2];
  const Bernstein peaks = through([&](double x) { return std::cos(8 * std::acos(2 * x - 1)) - (x - top) * (x - top); });
  EXPECT_NEAR(peaks.highest(-9, 1e-11), 1, 1e-10);
}

}  // namespace
}  // namespace archipel
