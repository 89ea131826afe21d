#include "migration/migration.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "support/expressions.hpp"

namespace archipel::test {
namespace {

using Numbers = std::vector<double>;
using testing::ElementsAre;

auto is_near(const Numbers& expected, double tolerance) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

Migration over(std::size_t patches, std::vector<Link> links, bool per_link = false, bool by_share = false) {
  return {.by_share = by_share, .per_link = per_link, .links = std::make_shared<Links>(patches, std::move(links))};
}

Numbers pulsed(const Migration& migration, const Movement& movement, const Numbers& x, double period = 1) {
  return values_at(migration.after_pulse(movement, column(x), period).net, {});
}

double total(const Expr& e) { return value_at(over_rows(Op::patch_sum, e), {}); }

/// Every patch has a way out, unless the rate is per link, where one without keeps its own.
Migration random_migration(Random& random, std::size_t patches) {
  const bool per_link = random.one_in(2);
  std::vector<Link> links;
  for (std::uint32_t from = 0; from < patches; ++from) {
    for (std::size_t count = random.below(4) + (per_link ? 0 : 1); count > 0; --count) {
      links.push_back({from, static_cast<std::uint32_t>(random.below(patches)), random.between(0.01, 2)});
    }
  }
  return over(patches, links, per_link);
}

TEST(Migration, ConservesTheTotalOnRandomGraphs) {
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    const std::size_t patches = 1 + random.below(30);
    Migration migration = random_migration(random, patches);
    const Expr x = column(random.numbers(patches, 0, 100));
    const Movement movement{.rate = column(random.numbers(patches, 0, 0.15)) / (1.0 + x / 100.0)};
    ASSERT_NEAR(total(migration.rates(movement, x).net), 0, 1e-14 * total(x));
    for (const bool by_share : {false, true}) {
      migration.by_share = by_share;
      const Expr after = migration.after_pulse(movement, x, random.between(0.1, 20)).net;
      ASSERT_NEAR(total(after), total(x), 1e-14 * total(x));
      ASSERT_GE(value_at(over_rows(Op::patch_min, after), {}), 0);
    }
  }
}

TEST(Migration, APulseTendsToTheContinuousRateAtFirstOrder) {
  Random random(2);
  for (int i = 0; i < 50; ++i) {
    const Migration migration = random_migration(random, 6);
    const Expr x = column(random.numbers(6, 0, 1));
    const Movement movement{.rate = random.between(0.1, 1), .survival = 0.8, .immigration = 0.3};
    const auto error = [&](double period) {
      return total(
          absolute((migration.after_pulse(movement, x, period).net - x) / period - migration.rates(movement, x).net));
    };
    ASSERT_NEAR(error(1e-3) / error(1e-4), 10, 0.1);
  }
}

TEST(Migration, MigrantsMakeOneHopInAnyOrderOfLinks) {
  for (const std::vector<Link>& links : {std::vector<Link>{{0, 1, 1}, {1, 2, 1}}, {{1, 2, 1}, {0, 1, 1}}}) {
    EXPECT_THAT(pulsed(over(3, links, false, true), {.rate = 0.5}, {100, 0, 0}), ElementsAre(50, 50, 0));
  }
}

TEST(Migration, RatesPerLinkCompeteForTheSameIndividuals) {
  const Migration hub = over(4, {{0, 1, 1}, {0, 2, 1}, {0, 3, 1}}, true);
  const double stay = 1000 * std::exp(-3);
  const double each = (1000 - stay) / 3;
  EXPECT_THAT(pulsed(hub, {.rate = 1.0}, {1000, 0, 0, 0}), is_near({stay, each, each, each}, 1e-12));
}

TEST(Migration, PerLinkIsGraphDiffusion) {
  const Migration chain = over(3, {{0, 1, 1}, {1, 0, 1}, {1, 2, 1}, {2, 1, 1}}, true);
  EXPECT_THAT(values_at(chain.rates({.rate = 0.5}, column({2, 8, 4})).net, {}), ElementsAre(3, -5, 2));
}

TEST(Migration, EmigrantsOfAPatchWithoutLinksLeaveTheSystem) {
  const Movement movement{.rate = 0.5, .immigration = 3.0};
  EXPECT_THAT(pulsed(over(1, {}), movement, {100}, 2), is_near({100 * std::exp(-1) + 6}, 1e-13));
  EXPECT_THAT(values_at(over(1, {}).rates(movement, column({100})).net, {}), ElementsAre(-47));
}

TEST(Migration, SurvivalIsThatOfTheSource) {
  const Migration pair = over(2, {{0, 1, 1}, {1, 0, 1}}, false, true);
  EXPECT_THAT(pulsed(pair, {.rate = 0.5, .survival = column({0.5, 1})}, {100, 8}), ElementsAre(54, 29));
}

TEST(Migration, AnEmptyPatchSendsNothingAtAnInfiniteRate) {
  const Migration pair = over(2, {{0, 1, 5}, {1, 0, 5}}, true);
  const Expr x = column({100, 0});
  const Movement movement{.rate = 1.0 / x};
  EXPECT_THAT(values_at(pair.rates(movement, x).net, {}), is_near({-5, 5}, 1e-14));
  EXPECT_THAT(values_at(pair.after_pulse(movement, x, 1.0).net, {}),
              is_near({100 * std::exp(-0.05), -100 * std::expm1(-0.05)}, 1e-13));
}

TEST(Migration, TinySharesKeepTheirDigits) {
  const Migration pair = over(2, {{0, 1, 1}, {1, 0, 1}});
  EXPECT_DOUBLE_EQ(pulsed(pair, {.rate = 1e-20}, {1, 0})[1], 1e-20);
  EXPECT_DOUBLE_EQ(pulsed(pair, {.rate = 100.0}, {1, 0})[0], std::exp(-100));
}

}  // namespace
}  // namespace archipel::test
