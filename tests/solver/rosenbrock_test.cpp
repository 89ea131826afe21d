#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numeric>

#include "solver/stiff/elimination.hpp"
#include "solver/stiff/rodas.hpp"
#include "support/random.hpp"

namespace archipel {
namespace {

double sum_with(const rodas::Weights& weights, const rodas::Weights& stages) {
  return std::inner_product(weights.begin(), weights.end(), stages.begin(), 0.0);
}

/// A rooted tree, with its coefficient in the B-series of each stage. That of the true solution is 1/density.
struct RosenbrockTree {
  int order;
  double density;
  std::vector<std::size_t> branches;
  rodas::Weights stages{};
};

// The Jacobian adds a stage's own term for the branch of a tree that has just one.
RosenbrockTree with_stages(RosenbrockTree tree, const std::vector<RosenbrockTree>& smaller) {
  for (std::size_t i = 0; i < rodas::stages; ++i) {
    double rate = 1;
    for (const std::size_t branch : tree.branches) rate *= sum_with(rodas::a.at(i), smaller[branch].stages);
    if (tree.branches.size() == 1) rate += smaller[tree.branches.front()].stages.at(i);
    tree.stages.at(i) = rodas::gamma * (rate + sum_with(rodas::coupling.at(i), tree.stages));
  }
  return tree;
}

std::vector<RosenbrockTree> rosenbrock_trees() {
  std::vector<RosenbrockTree> trees{with_stages({1, 1, {}}, {})};
  for (int order = 2; order <= 6; ++order) {
    const std::size_t known = trees.size();
    for (std::size_t stem = 0; stem < known; ++stem) {
      for (std::size_t branch = trees[stem].branches.empty() ? 0 : trees[stem].branches.back(); branch < known;
           ++branch) {
        if (trees[stem].order + trees[branch].order != order) continue;
        RosenbrockTree tree{order, trees[stem].density * trees[branch].density * order / trees[stem].order,
                            trees[stem].branches};
        tree.branches.push_back(branch);
        trees.push_back(with_stages(tree, trees));
      }
    }
  }
  return trees;
}

int order_without_defect(const std::function<double(const RosenbrockTree&)>& defect) {
  for (const RosenbrockTree& tree : rosenbrock_trees()) {
    if (std::abs(defect(tree)) > 1e-11) return tree.order - 1;
  }
  return 6;
}

TEST(Rodas, TheStepIsOfOrderFiveAndItsEstimateOfOrderFour) {
  const auto order_of_row = [](std::size_t row) {
    return order_without_defect(
        [&](const RosenbrockTree& tree) { return sum_with(rodas::a.at(row), tree.stages) - 1 / tree.density; });
  };
  EXPECT_EQ(order_of_row(rodas::stages), 5);
  EXPECT_EQ(order_of_row(rodas::stages - 1), 4);
}

TEST(Rodas, TheDenseOutputIsOfOrderFour) {
  for (const double s : {0.1, 0.4, 0.8}) {
    const int order = order_without_defect([&](const RosenbrockTree& tree) {
      const auto sum = [&](std::size_t k) { return sum_with(rodas::dense.at(k), tree.stages); };
      return s * (sum_with(rodas::a.back(), tree.stages) + (1 - s) * (sum(0) + s * (sum(1) + s * sum(2)))) -
             std::pow(s, tree.order) / tree.density;
    });
    EXPECT_EQ(order, 4) << s;
  }
}

TEST(Rodas, TheTimeIsTreatedAsAStateWhoseRateIsOne) {
  const rodas::Weights time = rosenbrock_trees().front().stages;
  for (std::size_t i = 0; i < rodas::stages; ++i) {
    EXPECT_NEAR(time.at(i), rodas::d.at(i), 1e-13) << i;
    EXPECT_NEAR(sum_with(rodas::a.at(i), time), rodas::c.at(i), 1e-13) << i;
  }
}

TEST(Rodas, AStepDampsEveryDecayingModeAndWipesOutTheFastest) {
  const auto amplification = [](double z) {
    rodas::Weights k{};
    for (std::size_t i = 0; i < rodas::stages; ++i)
      k.at(i) = (z * (1 + sum_with(rodas::a.at(i), k)) + sum_with(rodas::coupling.at(i), k)) / (1 / rodas::gamma - z);
    return 1 + sum_with(rodas::a.back(), k);
  };
  for (int power = -8; power < 30; ++power) EXPECT_LT(std::abs(amplification(-std::ldexp(1, power))), 1) << power;
  EXPECT_NEAR(amplification(-1e15), 0, 1e-12);
}

// Expressions of constants fold to constants, so the factors can be tried without compiling them.
TEST(Elimination, SolvesRandomSparseSystems) {
  test::Random random(5);
  for (std::size_t size = 1; size < 40; size += 3) {
    ExprMatrix matrix(size);
    std::vector<Expr> b;
    for (std::size_t i = 0; i < size; ++i) {
      for (int link = 0; link < 3; ++link) matrix[i][random.below(size)] = random.between(-1, 1);
      matrix[i][i] = -random.between(4, 5);
      b.emplace_back(random.between(-1, 1));
    }
    const std::vector<Expr> x = Factors(matrix).solve(b);
    for (std::size_t i = 0; i < size; ++i) {
      double residual = b[i]->value;
      for (const auto& [j, entry] : matrix[i]) residual += entry->value * x[j]->value;
      EXPECT_NEAR(residual, 0, 1e-14) << size;
    }
  }
}

TEST(Elimination, LeavesTheHubOfAStarForLastSoThatNothingFillsIn) {
  constexpr std::size_t size = 100;
  ExprMatrix star(size);
  for (std::size_t i = 0; i < size; ++i) star[0][i] = star[i][0] = star[i][i] = 1.0;
  EXPECT_TRUE(pivot_order(star, 4 * size));
  EXPECT_FALSE(pivot_order(star, 3 * size));
}

}  // namespace
}  // namespace archipel
