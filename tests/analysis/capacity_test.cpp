#include "analysis/capacity.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace archipel::test {
namespace {

Links chain(std::uint32_t patches, double down, double up) {
  std::vector<Link> links;
  for (std::uint32_t i = 1; i < patches; ++i) links.insert(links.end(), {{i - 1, i, down}, {i, i - 1, up}});
  return {patches, links};
}

void expect_root(const Links& links, double root) {
  const Capacity found = capacity_of(links);
  EXPECT_TRUE(found.is_tight()) << found.low << " to " << found.high;
  EXPECT_NEAR(found.high, root, 1e-8 * root);
}

TEST(Capacity, OfAChainIsThatOfItsToeplitzMatrix) {
  for (const std::uint32_t size : {2U, 3U, 4U, 40U}) {
    for (const double scale : {1e-20, 1.0})
      expect_root(chain(size, scale, 1.21 * scale), 2.2 * scale * std::cos(std::numbers::pi / (size + 1)));
  }
}

TEST(Capacity, IsNotMisledByDrift) {
  expect_root(chain(500, 1, 0), 0);
  expect_root(chain(60, 100, 1), 20 * std::cos(std::numbers::pi / 61));
}

TEST(Capacity, OfACycleIsTheGeometricMean) { expect_root(Links(4, {{0, 2, 1}, {2, 1, 2}, {1, 3, 4}, {3, 0, 2}}), 2); }

TEST(Capacity, IsThatOfTheBestPart) {
  expect_root(Links(4, {{0, 1, 1}, {1, 2, 1}, {2, 0, 1}, {2, 3, 50}, {3, 3, 1.5}}), 1.5);
}

TEST(Capacity, OfALatticeAgreesWithItsClosedForm) {
  for (std::size_t kind = 0; kind < 12; ++kind) {
    const Lattice lattice{1 + kind / 4, 5, kind / 2 % 2 == 1, kind % 2 == 1};
    expect_root(Links(lattice.links().weighted()), lattice.leading_eigenvalue());
  }
}

TEST(Capacity, HoldsWhereTheEigenvectorSpansMoreThanANumberCan) {
  expect_root(chain(1500, 4, 1), 4 * std::cos(std::numbers::pi / 1501));
}

TEST(Capacity, OfALargeGridHasEightDigits) {
  const Lattice lattice{120, 150, false, false};
  expect_root(Links(lattice.links().weighted()), lattice.leading_eigenvalue());
}

}  // namespace
}  // namespace archipel::test
