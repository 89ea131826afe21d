// Each analysis once through the public interface, against closed forms.
#include <gtest/gtest.h>

#include <archipel/analysis.hpp>
#include <archipel/archipel.hpp>
#include <archipel/invasion.hpp>
#include <cmath>
#include <numbers>

namespace archipel {
namespace {

Scenario halved() {
  return Scenario::parse(R"(
    model: logistic
    parameters: {r: 1, K: 1, T: 1}
    events: {every: T, set: {x: x/2}}
    initial: {x: 1}
    time: {end: 20}
  )");
}

TEST(Analysis, GivesTheGrowthOfARarePopulationThatIsHalved) {
  const Invasions found = invasion(halved(), {"x"});
  ASSERT_EQ(found.growth_rates.size(), 1);
  EXPECT_NEAR(found.growth_rates[0], 1 - std::numbers::ln2, 1e-10);
  EXPECT_FALSE(found.has_r0);
  EXPECT_EQ(found.result.numbers("growth_rate").front(), found.growth_rates[0]);
}

TEST(Analysis, FindsAPulsedOrbitOnBothSidesOfItsPulse) {
  const Equilibria found = equilibria(halved());
  ASSERT_EQ(found.solutions.size(), 2);
  const Solution& orbit = found.solutions.back();
  const double after = (0.5 - std::exp(-1)) / (1 - std::exp(-1));
  EXPECT_NEAR(orbit.state(0, 0), after, 1e-10);
  EXPECT_NEAR(orbit.before_pulse(0, 0), 2 * after, 1e-10);
  EXPECT_NEAR(orbit.spectrum[0].real(), 2 / std::exp(1), 1e-10);
  EXPECT_EQ(orbit.stability, Stability::stable);
}

TEST(Analysis, FollowsBranchesInThePeriod) {
  const Bifurcations found = bifurcations(halved(), {{"T", 0.2, 2}});
  ASSERT_EQ(found.points.size(), 1);
  EXPECT_EQ(found.points[0].kind, PointKind::branch);
  EXPECT_NEAR(found.points[0].parameters[0], std::log(2), 1e-9);
  EXPECT_EQ(found.branches.size(), 2);
}

TEST(Analysis, FindsTheCuspOfTheNormalForm) {
  const Scenario cubic =
      Scenario::parse("{model: {derivatives: {x: a + b*x - x^3}, signed: [x]}, initial: {x: 1}, time: {end: 5}}");
  const Bifurcations found = bifurcations(cubic, {{"a", -1, 1}, {"b", -1, 1}});
  ASSERT_EQ(found.points.size(), 1);
  EXPECT_NEAR(std::hypot(found.points[0].parameters[0], found.points[0].parameters[1]), 0, 1e-9);
  for (const BranchPoint& fold : found.branches.at(0).points)
    EXPECT_NEAR(27 * std::pow(fold.parameters[0], 2), 4 * std::pow(fold.parameters[1], 3), 1e-8);
}

TEST(Analysis, FindsAThresholdForEachPointOfASweep) {
  const Scenario growth = Scenario::parse(
      "{model: malthus, initial: {x: 1}, time: {end: 2}, sweep: {level: [2, 100]}, measures: {big: final(x) > level}}");
  const Thresholds found = threshold(growth, {"r", 0, 1}, "big");
  EXPECT_NEAR(found.values[0], std::log(2) / 2, 1e-8);
  EXPECT_TRUE(std::isnan(found.values[1]));
}

TEST(Analysis, GivesTheGrowthFactorOfAMatrix) {
  const Scenario rabbits =
      Scenario::parse("{model: {stages: [a, b], matrix: [[0, 1], [1, 1]]}, initial: {a: 1, b: 0}, time: {end: 5}}");
  EXPECT_NEAR(demography(rabbits).growth_factor, std::numbers::phi, 1e-12);
  EXPECT_THROW(demography(halved()), InputError);
}

}  // namespace
}  // namespace archipel
