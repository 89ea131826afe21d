#include <gtest/gtest.h>
#include <sundials/sundials_context.h>
#include <tbb/task_arena.h>

#include <Eigen/Dense>
#include <cmath>
#include <random>

#include "solver/linear/newton_system.hpp"

namespace archipel::linear {
namespace {

using Links = std::vector<std::pair<int, int>>;
using Numbers = std::vector<double>;

Links grid(int side) {
  Links links;
  for (int i = 0; i < side * side; ++i) {
    if (i % side > 0) links.insert(links.end(), {{i, i - 1}, {i - 1, i}});
    if (i >= side) links.insert(links.end(), {{i, i - side}, {i - side, i}});
  }
  return links;
}

Links random_links(int nodes, int count) {
  std::mt19937 random(1);
  std::uniform_int_distribution<int> node(0, nodes - 1);
  Links links;
  for (int i = 0; i < count; ++i) links.emplace_back(node(random), node(random));
  return links;
}

/// Movement along each link at a random rate.
SparseMatrix movement(int nodes, const Links& links) {
  std::mt19937 random(2);
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [from, to] : links) {
    const double rate = std::uniform_real_distribution(0.5, 2.0)(random);
    entries.insert(entries.end(), {{to, from, rate}, {from, from, -rate}});
  }
  SparseMatrix matrix(nodes, nodes);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Numbers wavy(Eigen::Index size) {
  Numbers values;
  for (Eigen::Index i = 0; i < size; ++i) values.push_back(2 + std::sin(static_cast<double>(i)));
  return values;
}

/// (I - gamma J) x
Numbers product(const SparseMatrix& jacobian, double gamma, const Numbers& x) {
  const Eigen::Map<const Eigen::VectorXd> vector(x.data(), std::ssize(x));
  const Eigen::VectorXd result = vector - gamma * (jacobian * vector);
  return {result.begin(), result.end()};
}

Numbers solved(const SparseMatrix& jacobian, double gamma, Numbers given, int threads = 1) {
  tbb::task_arena(threads).execute([&] {
    SparseLu factors(jacobian, ordering_of(graph_of(jacobian)).nodes);
    EXPECT_TRUE(factors.factorise(jacobian, gamma));
    factors.solve(given, given);
  });
  return given;
}

double distance(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::abs(a[i] - b[i]);
  return sum / static_cast<double>(a.size());
}

TEST(SparseLu, RecoversAKnownSolution) {
  std::vector<SparseMatrix> matrices{movement(1, {}), movement(500, {}), movement(45 * 45, grid(45)),
                                     movement(2000, random_links(2000, 1500)), movement(700, random_links(700, 7000))};
  for (int size = 2; size < 80; ++size) matrices.push_back(movement(size, random_links(size, size * size / 6 + 1)));
  for (const SparseMatrix& jacobian : matrices) {
    const Numbers x = wavy(jacobian.rows());
    EXPECT_LT(distance(solved(jacobian, 10, product(jacobian, 10, x)), x), 1e-12) << jacobian.rows();
  }
}

TEST(SparseLu, GivesTheSameBitsOnAnyThreads) {
  for (const SparseMatrix& jacobian : {movement(120 * 120, grid(120)), movement(900, random_links(900, 9000))}) {
    const Numbers given = wavy(jacobian.rows());
    EXPECT_TRUE(solved(jacobian, 1e3, given, 1) == solved(jacobian, 1e3, given, 2));
  }
}

// Down a river, x(i) = x(i - 1) gamma/(1 + gamma).
TEST(SparseLu, KeepsTheDigitsOfRareStates) {
  constexpr int size = 250;
  constexpr double gamma = 0.125;
  SparseMatrix jacobian(size, size);
  for (int i = 0; i < size; ++i) {
    if (i > 0) jacobian.insert(i, i - 1) = 1;
    jacobian.insert(i, i) = -1;
  }
  jacobian.makeCompressed();
  Numbers given(size);
  given[0] = 1 + gamma;
  const Numbers x = solved(jacobian, gamma, given);
  for (std::size_t i = 0; i < x.size(); ++i) EXPECT_NEAR(x[i] * std::pow(9.0, i), 1, 1e-12) << i;
}

TEST(SparseLu, RefusesASingularMatrixAndGoesOn) {
  const SparseMatrix jacobian = Eigen::Matrix2d{{1, 1}, {1, 1}}.sparseView();
  SparseLu factors(jacobian, {0, 1});
  EXPECT_FALSE(factors.factorise(jacobian, 0.5));
  ASSERT_TRUE(factors.factorise(jacobian, 0.25));
  Numbers x{1, 1};
  factors.solve(x, x);
  EXPECT_LT(distance(x, Numbers{2, 2}), 1e-15);
}

// George's bound for nested dissection of a square grid is 31/4 n^2 log2(n) entries in each factor. A band has n^3.
TEST(Ordering, KeepsTheFactorsOfAGridSmall) {
  constexpr int side = 128;
  EXPECT_LT(ordering_of(graph_of(movement(side * side, grid(side)))).entries / 2, 7.75 * side * side * std::log2(side));
}

class System {
 public:
  explicit System(const SparseMatrix& jacobian) : jacobian_(jacobian), size_(Pattern(jacobian).size()) {
    system.set_jacobian(jacobian);
  }

  /// How far it ends from a known solution.
  double error(double gamma, double tolerance) {
    const Numbers x = wavy(jacobian_.rows());
    std::ranges::copy(product(jacobian_, gamma, x), view(given_.get()).begin());
    N_VConst(1 / tolerance, weights_.get());
    EXPECT_TRUE(system.prepare(gamma));
    EXPECT_TRUE(system.solve(given_.get(), weights_.get(), solution_.get()));
    return distance(view(solution_.get()), x);
  }

 private:
  struct Context {
    Context() { SUNContext_Create({}, &handle); }
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;
    ~Context() { SUNContext_Free(&handle); }
    SUNContext handle = nullptr;
  };

  SparseMatrix jacobian_;
  std::size_t size_;
  Context context_;
  Vector given_ = make_vector(size_, context_.handle);
  Vector weights_ = make_vector(size_, context_.handle);
  Vector solution_ = make_vector(size_, context_.handle);

 public:
  NewtonSystem system{size_, given_.get()};
};

TEST(NewtonSystem, FactorisesAGrid) {
  System on_grid(movement(60 * 60, grid(60)));
  EXPECT_LT(on_grid.error(100, 1e-6), 1e-11);
  EXPECT_FALSE(on_grid.system.iterates());
}

TEST(NewtonSystem, IteratesOnAWellMixedGraphUntilThatFails) {
  System mixed(movement(2000, random_links(2000, 20'000)));
  EXPECT_LT(mixed.error(100, 1e-6), 1e-8);
  EXPECT_TRUE(mixed.system.iterates());
  EXPECT_LT(mixed.error(100, 1e-140), 1e-11);  // No residual can be that small.
  EXPECT_FALSE(mixed.system.iterates());
  mixed.system.restart();
  EXPECT_TRUE(mixed.system.iterates());
}

}  // namespace
}  // namespace archipel::linear
