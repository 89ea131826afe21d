// A scenario that is compiled once, against closed forms and against the same values in an ordinary run.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <archipel/analysis.hpp>
#include <archipel/archipel.hpp>
#include <cmath>
#include <future>

#include "support/random.hpp"
#include "support/refusal.hpp"

namespace archipel {
namespace {

using test::refusal;
using testing::HasSubstr;

Eigen::ArrayXXd column_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::ArrayXd>(values.data(), std::ssize(values));
}

Scenario logistic_growth() {
  return Scenario::parse(R"(
    model: logistic
    initial: {x: 0.1}
    time: {end: 4}
    record: {every: 1}
    measures: {last: final(x)}
  )");
}

double logistic_at(double r, double capacity, double t) {
  return capacity / (1 + (capacity / 0.1 - 1) * std::exp(-r * t));
}

TEST(Compiled, GivesRecordsAndMeasuresForBatchesOfAnySize) {
  const CompiledScenario model(logistic_growth(), {{"r", 0.1, 2}, {"K", 1, 50}});
  test::Random random(1);
  for (const Eigen::Index rows : {1, 3, 200, 1}) {
    const Eigen::ArrayXXd values =
        Eigen::ArrayXXd::NullaryExpr(rows, 2, [&](Eigen::Index /*row*/, Eigen::Index column) {
          return column == 0 ? random.between(0.1, 2) : random.between(1, 50);
        });
    const Result result = model.run(values);
    ASSERT_EQ(result.runs(), rows);
    EXPECT_TRUE((result.parameter("K") == values.col(1)).all());
    for (Eigen::Index run = 0; run < rows; ++run) {
      EXPECT_NEAR(
          result.series("x", static_cast<std::size_t>(run))(2, 0) / logistic_at(values(run, 0), values(run, 1), 2), 1,
          1e-7);
      EXPECT_NEAR(result.measure("last")(run, 0) / logistic_at(values(run, 0), values(run, 1), 4), 1, 1e-7);
    }
  }
}

// The kernel is negative in the middle of the range.
TEST(Compiled, WeighsItsLinksForEachRun) {
  const CompiledScenario model(Scenario::parse(R"(
    patches: {chain: 3}
    links: {kernel: a^2 - distance}
    model: {next: {x: incoming(x)}}
    initial: {x: [1, 0, 0]}
    time: {end: 1}
    measures: {last: final(x)}
  )"),
                               {{"a", -3, 3}});
  for (const double a : {2.0, -3.0, 2.0}) {
    const Eigen::ArrayXXd last = model.run(column_of({a, 1.5})).measure("last");
    EXPECT_EQ(last(0, 2), a * a - 2);
    EXPECT_EQ(last(1, 1), 1.25);
  }
  EXPECT_THAT(refusal([&] { (void)model.run(column_of({2, 1})); }), HasSubstr("is -1 in patch 1 when a = 1"));
}

TEST(Compiled, RefusesValuesOutsideItsRanges) {
  const CompiledScenario model(logistic_growth(), {{"r", 0.1, 2}});
  EXPECT_EQ(model.run(column_of({0.1, 2})).runs(), 2);
  for (const double value : {0.0999, 2.0001, std::nan(""), HUGE_VAL})
    EXPECT_THAT(refusal([&] { (void)model.run(column_of({1, value})); }), HasSubstr("outside the range from 0.1 to 2"));
  EXPECT_THAT(refusal([&] { (void)model.run(Eigen::ArrayXXd::Ones(1, 2)); }), HasSubstr("2 columns, for 1 range"));
  EXPECT_THAT(refusal([&] { (void)model.run(Eigen::ArrayXXd(0, 1)); }), HasSubstr("0 rows"));
  EXPECT_THAT(refusal([] { CompiledScenario(logistic_growth(), {{"r", 2, 1}}); }), HasSubstr("lower end first"));
  EXPECT_THAT(refusal([] {
                CompiledScenario(logistic_growth(), {{"rr", 1, 2}});
              }),
              HasSubstr("nothing reads the parameter 'rr'"));
}

// The inflow is positive at both ends of the range, and negative in its middle.
TEST(Compiled, KeepsTheZeroBoundaryInsideItsRanges) {
  const Scenario scenario =
      Scenario::parse("{model: {derivatives: {x: a^2 - 1 - x}}, initial: {x: 1}, time: {end: 5}}");
  const Result result = CompiledScenario(scenario, {{"a", -2, 2}}).run(column_of({-2, 0, 2}));
  EXPECT_NEAR(result.series("x", 0)(200, 0), 3 - 2 * std::exp(-5), 1e-7);
  EXPECT_EQ(result.series("x", 1).minCoeff(), 0);
  EXPECT_EQ(result.series("x", 1)(200, 0), 0);
  EXPECT_THAT(result.warnings(), testing::ElementsAre(HasSubstr("a = 0")));
}

Scenario with_a_dip_in_its_rate() {
  return Scenario::parse(
      "model: logistic\npatches: {chain: 2}\nmigration: {kind: continuous, rate: a^2 - 1}\n"
      "initial: {x: [1, 0]}\ntime: {end: 1}\nmeasures: {high: 'final(x[2]) > 0.3'}");
}

TEST(Compiled, KeepsRangeChecksInsideItsRanges) {
  const CompiledScenario model(with_a_dip_in_its_rate(), {{"a", -2, 2}});
  EXPECT_EQ(model.run(column_of({-2, 1, 1.5})).status(2), Status::ok);
  const std::string ordinary =
      refusal([] { run(with_a_dip_in_its_rate().fix("a", 2).set("sweep.K", List{1}).set("migration.rate", -0.75)); });
  EXPECT_THAT(ordinary, HasSubstr("the migration rate is -0.75"));
  try {
    (void)model.run(column_of({2, 0.5}));
    FAIL();
  } catch (const InputError& error) {
    EXPECT_EQ(error.cause(), "the migration rate is -0.75 when a = 0.5");
    EXPECT_EQ(error.line(), 3);
  }
}

TEST(Compiled, SoDoesTheSearchForAThreshold) {
  EXPECT_THAT(refusal([] {
                threshold(with_a_dip_in_its_rate(), {"a", -2, 2}, "high");
              }),
              HasSubstr("the migration rate is -"));
}

TEST(Compiled, ChecksPeriodsStartsAndDelays) {
  const Scenario scenario = Scenario::parse(R"yaml(
    model: {next: {x: "delay(x, lag)"}}
    events: {every: T, set: {x: 2*x}}
    initial: {x: x0}
    time: {end: 4}
  )yaml");
  const CompiledScenario model(scenario, {{"T", 0, 5}, {"x0", -1, 1}, {"lag", 0, 3}});
  const auto run_at = [&](double period, double start, double lag) {
    return model.run(Eigen::Array3d(period, start, lag).transpose());
  };
  EXPECT_EQ(run_at(2, 1, 0).series("x")(4, 0), 4);
  EXPECT_THAT(refusal([&] { run_at(0, 1, 0); }), HasSubstr("is 0 when T = 0"));
  EXPECT_THAT(refusal([&] { run_at(2, -0.5, 0); }), HasSubstr("is -0.5 when x0 = -0.5"));
  EXPECT_THAT(refusal([&] { run_at(2, 1, 1.5); }), HasSubstr("is 1.5 when lag = 1.5"));
}

TEST(Compiled, RecordsAsManyPulsesAsEachCallHas) {
  const Scenario scenario = Scenario::parse(R"(
    model: {derivatives: {x: 0}}
    migration: {kind: pulsed, share: 0.5, period: T}
    initial: {x: 1}
    time: {end: 8}
    record: {pulses: true}
  )");
  const CompiledScenario model(scenario, {{"T", 1e-6, 8}});
  for (const double period : {4.0, 1.0, 2.0}) {
    const Eigen::ArrayXXd after = model.run(column_of({period})).series("pulses/x_after");
    ASSERT_EQ(after.rows(), 8 / period);
    EXPECT_EQ(after(after.rows() - 1, 0), std::exp2(-8 / period));
  }
}

TEST(Compiled, KeepsTheOtherAxesOfTheSweep) {
  const Scenario swept = logistic_growth().set("sweep", Map{{"r", List{5, 6}}, {"K", List{10, 20}}});
  const Result result = CompiledScenario(swept, {{"r", 0.1, 2}}).run(column_of({0.5, 1, 1.5}));
  EXPECT_THAT(result.reader().variable("last").dimensions, testing::ElementsAre("K", "run", "patch"));
  EXPECT_NEAR(result.measure("last")(5, 0) / logistic_at(1.5, 20, 4), 1, 1e-7);
}

TEST(Compiled, TakesThePlaceOfTheSampleOnlyIfNoneOfItIsLost) {
  Scenario sampled = logistic_growth();
  sampled.set("sample", Map{{"design", "sobol"}, {"count", 8}, {"ranges", Map{{"r", List{0, 1}}, {"K", List{1, 2}}}}});
  EXPECT_THAT(refusal([&] { CompiledScenario(sampled, {{"r", 0, 1}}); }), HasSubstr("K is sampled here"));
  EXPECT_NEAR(CompiledScenario(sampled.fix("K", 3), {{"r", 0, 1}}).run(column_of({1})).measure("last")(0, 0),
              logistic_at(1, 3, 4), 1e-7);
}

TEST(Compiled, DrawsWhatASweepOverTheSameValuesDraws) {
  Scenario scenario = Scenario::parse(R"(
    model: {flows: [{to: x, rate: b}, {from: x, rate: x}]}
    solver: {method: exact}
    initial: {x: 0}
    time: {end: 3}
    replicates: 4
    seed: 7
    measures: {mean: time_mean(x)}
  )");
  const CompiledScenario model(scenario, {{"b", 1, 100}});
  const Eigen::ArrayXXd swept = run(scenario.set("sweep.b", List{20, 30, 40})).measure("mean");
  EXPECT_TRUE((model.run(column_of({20, 30, 40})).measure("mean") == swept).all());
  EXPECT_TRUE((model.run(column_of({40}), {.first_point = 2}).measure("mean") == swept.bottomRows(4)).all());
  EXPECT_TRUE((model.run(column_of({40})).measure("mean") != swept.bottomRows(4)).all());
}

TEST(Compiled, CompilingCanBeCancelled) {
  const Scenario scenario = Scenario::parse("{model: logistic, initial: {x: 1}, time: {end: 1}}");
  EXPECT_THROW(CompiledScenario(scenario, {{"r", 1, 2}}, {.progress = [](double /*share*/) { return false; }}),
               Cancelled);
}

TEST(Compiled, ServesSeveralThreadsAndSurvivesACancelledCall) {
  const Scenario scenario = Scenario::parse(
      "{model: {derivatives: {x: k*(2 + sin(t) - x)}}, initial: {x: 1}, time: {end: 500}, record: {at: end}}");
  const CompiledScenario model(scenario, {{"k", 1, 1e7}});
  const Eigen::ArrayXXd values = column_of({1, 2, 3, 4, 5, 1e7});  // The last is stiff.
  const auto ends = [&] { return model.run(values).reader().numbers("x"); };
  const std::vector<double> alone = ends();
  EXPECT_NEAR(alone.front(), 2 + (std::sin(500) - std::cos(500)) / 2, 1e-7);
  EXPECT_NEAR(alone.back(), 2 + std::sin(500), 1e-6);
  EXPECT_THROW((void)model.run(values, {.progress = [](double /*share*/) { return false; }}), Cancelled);
  std::future<std::vector<double>> other = std::async(std::launch::async, ends);
  EXPECT_EQ(ends(), alone);
  EXPECT_EQ(other.get(), alone);
}

}  // namespace
}  // namespace archipel
