#include "landscape/graph.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "landscape/neighbours.hpp"
#include "support/random.hpp"

namespace archipel::test {
namespace {

TEST(Graph, PartsAreJoinedInEitherDirection) {
  EXPECT_THAT(connected_parts(Links(6, {{0, 1, 1}, {2, 1, 1}, {5, 4, 1}, {3, 3, 1}})), testing::ElementsAre(3, 2, 1));
}

template <class Distance>
void expect_all_within(const Landscape& landscape, double within, const Distance& distance) {
  const NeighbourSearch search = neighbour_search(landscape, within);
  std::vector<Neighbour> found;
  for (std::size_t a = 0; a < landscape.patches.count; ++a) {
    search(a, found);
    std::size_t next = 0;
    for (std::size_t b = 0; b < landscape.patches.count; ++b) {
      if (a == b || distance(a, b) > within) continue;
      ASSERT_EQ(found.at(next).patch, b);
      ASSERT_NEAR(found[next++].distance, distance(a, b), 1e-6);
    }
    ASSERT_EQ(found.size(), next);
  }
}

TEST(Neighbours, AreAllPairsWithinReach) {
  Random random(1);
  const std::vector<double> x = random.numbers(100, -180, 180);
  const std::vector<double> y = random.numbers(100, -90, 90);
  const double radian = std::numbers::pi / 180;
  for (const double within : {30.0, 3000.0, 19000.0, std::numeric_limits<double>::infinity()}) {
    expect_all_within({.patches = {100}, .position = {{"x", x}, {"y", y}}}, within,
                      [&](std::size_t a, std::size_t b) { return std::hypot(x[a] - x[b], y[a] - y[b]); });
    expect_all_within(
        {.patches = {100}, .position = {{"lon", x}, {"lat", y}}}, within, [&](std::size_t a, std::size_t b) {
          return 6371 * std::acos(std::sin(y[a] * radian) * std::sin(y[b] * radian) +
                                  std::cos(y[a] * radian) * std::cos(y[b] * radian) * std::cos((x[a] - x[b]) * radian));
        });
  }
}

TEST(Neighbours, OnALatticeGoTheShortWayRound) {
  for (const bool wraps : {false, true}) {
    const auto apart = [&](std::size_t i, std::size_t j, std::size_t size) {
      const std::size_t straight = std::max(i, j) - std::min(i, j);
      return static_cast<double>(wraps ? std::min(straight, size - straight) : straight);
    };
    for (const double within : {0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 100.0}) {
      expect_all_within(
          {.patches = {28}, .lattice = Lattice{4, 7, false, wraps}}, within,
          [&](std::size_t a, std::size_t b) { return std::hypot(apart(a / 7, b / 7, 4), apart(a % 7, b % 7, 7)); });
    }
  }
}

}  // namespace
}  // namespace archipel::test
