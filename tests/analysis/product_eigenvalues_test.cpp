#include "analysis/periodic/product_eigenvalues.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace archipel::test {
namespace {

using Eigen::MatrixXd;

/// Triangular factors in random bases, so that each eigenvalue is the product of one place on their diagonals.
struct KnownProduct {
  KnownProduct(std::mt19937_64& bits, Eigen::Index size, std::size_t count) : log_sizes(Eigen::VectorXd::Zero(size)) {
    std::uniform_real_distribution<double> uniform(-1, 1);
    const auto draw = [&] { return uniform(bits); };
    const auto reflection = [&]() -> MatrixXd {
      const Eigen::VectorXd normal = Eigen::VectorXd::NullaryExpr(size, draw).normalized();
      return MatrixXd::Identity(size, size) - 2 * normal * normal.transpose();
    };
    const Eigen::VectorXd growth = 4 * Eigen::VectorXd::NullaryExpr(size, draw);
    const MatrixXd first = reflection();
    MatrixXd basis = first;
    for (std::size_t k = 0; k < count; ++k) {
      const Eigen::VectorXd logarithms = growth + 0.3 * Eigen::VectorXd::NullaryExpr(size, draw);
      MatrixXd triangle = MatrixXd::Identity(size, size);
      triangle.triangularView<Eigen::StrictlyUpper>() = 0.3 * MatrixXd::NullaryExpr(size, size, draw);
      const MatrixXd next = k + 1 == count ? first : reflection();
      factors.emplace_back(next * triangle * logarithms.array().exp().matrix().asDiagonal() * basis);
      basis = next;
      log_sizes += logarithms;
    }
  }

  std::vector<MatrixXd> factors;
  Eigen::VectorXd log_sizes;
};

TEST(ProductEigenvalues, KeepTheirDigitsWhateverTheirSizesAndOrder) {
  std::mt19937_64 bits(5);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (std::size_t trial = 0; trial < 600; ++trial) {
    KnownProduct product(bits, 2 + static_cast<Eigen::Index>(trial % 3), 2 + trial % 13);
    PolarValues found = eigenvalues_of_product(product.factors);
    ASSERT_TRUE(found.log_sizes.allFinite()) << trial;
    std::sort(found.log_sizes.begin(), found.log_sizes.end());
    std::sort(product.log_sizes.begin(), product.log_sizes.end());
    EXPECT_LT((found.log_sizes - product.log_sizes).lpNorm<Eigen::Infinity>(), 1e-7) << trial;
    EXPECT_TRUE(found.directions.isOnes()) << trial;
  }
}

}  // namespace
}  // namespace archipel::test
