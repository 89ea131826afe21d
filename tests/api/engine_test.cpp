// The engine as a whole, against closed forms and invariants.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <archipel/archipel.hpp>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numbers>

#include "support/random.hpp"

namespace archipel {
namespace {

using std::numbers::ln2;
using std::numbers::pi;
using testing::ElementsAre;
using testing::HasSubstr;

/// The greatest relative error in the records of a logistic population whose growth rate swings as 3 cos t.
/// The swing is the state c, or else written in t, which caps the steps whatever the tolerance.
double swinging_error(const char* swing, const Map& solver) {
  const Result result = run(Scenario::parse(R"(
    model: {derivatives: {x: 3*swing*x*(1 - x), c: -s, s: c}, signed: [c, s]}
    initial: {x: 0.2, c: 1, s: 0}
    time: {end: 12}
    record: {every: 4}
  )")
                                .set("define.swing", swing)
                                .set("solver", solver));
  double error = 0;
  for (Eigen::Index i = 0; i < result.times().size(); ++i) {
    const double exact = 1 / (1 + 4 * std::exp(-3 * std::sin(result.times()[i])));
    error = std::max(error, std::abs(result.series("x")(i, 0) / exact - 1));
  }
  return error;
}

double measured_order(const char* method, double step) {
  return std::log2(swinging_error("cos(t)", {{"method", method}, {"step", step}}) /
                   swinging_error("cos(t)", {{"method", method}, {"step", step / 2}}));
}

TEST(Convergence, EulerIsOfTheFirstOrder) { EXPECT_NEAR(measured_order("euler", 1e-3), 1, 0.02); }

TEST(Convergence, Rk4IsOfTheFourthOrder) { EXPECT_NEAR(measured_order("rk4", 0.01), 4, 0.1); }

TEST(Convergence, TheErrorFollowsTheTolerance) {
  for (const char* method : {"auto", "stiff", "bdf"}) {
    double last = 1;
    for (const double rtol : {1e-4, 1e-7, 1e-10}) {
      const double error = swinging_error("c", {{"method", method}, {"rtol", rtol}});
      EXPECT_LT(error, 20 * rtol) << method;
      EXPECT_LT(error, last / 10) << method << " at " << rtol;
      last = error;
    }
  }
}

/// Individuals fall ill and recover on a random graph, in which every patch has a way out.
Scenario epidemic_on_a_graph(test::Random& random) {
  const std::size_t patches = 2 + random.below(12);
  List links;
  for (std::size_t i = 0; i < 3 * patches; ++i)
    links.emplace_back(
        List{1 + (i < patches ? i : random.below(patches)), 1 + random.below(patches), random.between(0.1, 2)});
  return Scenario::parse(R"(
    model: {flows: [{from: S, to: I, rate: 0.3*S*I}, {from: I, to: S, rate: 0.5*I}]}
    define: {total: patch_sum(S + I)}
    time: {end: 4}
    record: {every: 0.5, variables: [S, total]}
  )")
      .set("patches.count", patches)
      .set("links.list", links)
      .set("parameters.p", random.numbers(patches, 0.1, 1))
      .set("initial", Map{{"S", random.numbers(patches, 0, 10)}, {"I", random.numbers(patches, 0, 1)}});
}

TEST(Migration, ConservesIndividualsOnRandomGraphs) {
  test::Random random(1);
  for (std::size_t trial = 0; trial < 12; ++trial) {
    Map migration{{"kind", trial % 2 == 0 ? "continuous" : "pulsed"},
                  {"per", trial % 4 < 2 ? "patch" : "link"},
                  {"rate", random.among<std::string>({"p", "p*I/(1 + I)", "p*(1 + sin(3*t))"})}};
    if (trial % 2 == 1) migration.emplace_back("period", random.between(0.1, 1));
    const Result result =
        run(epidemic_on_a_graph(random).set("migration", migration).set("solver.method", trial < 8 ? "auto" : "stiff"));
    const Result::Table total = result.series("total");
    for (Eigen::Index i = 0; i < total.rows(); ++i) EXPECT_NEAR(total(i, 0) / total(0, 0), 1, 1e-12) << trial;
  }
}

TEST(Migration, PulsesTendToAFlowAtFirstOrder) {
  test::Random random(2);
  for (const char* per : {"patch", "link"}) {
    Scenario scenario = epidemic_on_a_graph(random);
    const Result flow = run(scenario.set("migration", Map{{"kind", "continuous"}, {"rate", "p"}, {"per", per}}));
    const Result pulses = run(scenario.set("migration.kind", "pulsed")
                                  .set("migration.period", "T")
                                  .set("sweep.T", List{0.004, 0.002, 0.001}));
    const auto gap = [&](std::size_t index) { return (pulses.series("S", index) - flow.series("S")).abs().maxCoeff(); };
    EXPECT_NEAR(std::log2(gap(0) / gap(1)), 1, 0.05) << per;
    EXPECT_NEAR(std::log2(gap(1) / gap(2)), 1, 0.05) << per;
  }
}

bool have_the_same_bits(const Eigen::ArrayXXd& a, const Eigen::ArrayXXd& b) {
  return std::memcmp(a.data(), b.data(), static_cast<std::size_t>(a.size()) * sizeof(double)) == 0;
}

class Company : public testing::TestWithParam<const char*> {};

// One run takes one lane, a few share registers, and thousands get a step that is fused into one kernel.
TEST_P(Company, DoesNotChangeTheBitsOfARun) {
  Scenario scenario = Scenario::parse(std::string(GetParam()) + R"(
      time: {end: 6}
      record: {every: 2}
      measures: {mean: time_mean(x)})");
  const Result crowd = run(scenario.set("sweep.a", Map{{"from", 0.5}, {"to", 1.5}, {"count", 4001}}), {.threads = 3});
  const Eigen::ArrayXd a = crowd.parameter("a");
  const Result few = run(scenario.set("sweep.a", List{0.6, 0.7, 1.4, a[1234], 1.1}), {.threads = 1});
  const Result alone = run(scenario.set("sweep.a", List{a[1234]}));
  ASSERT_EQ(alone.status(), Status::ok);
  EXPECT_TRUE(have_the_same_bits(alone.series("x"), few.series("x", 3)));
  EXPECT_TRUE(have_the_same_bits(alone.series("x"), crowd.series("x", 1234)));
  EXPECT_EQ(alone.measure("mean")(0, 0), few.measure("mean")(3, 0));
  EXPECT_EQ(alone.measure("mean")(0, 0), crowd.measure("mean")(1234, 0));
}

INSTANTIATE_TEST_SUITE_P(Sweeps, Company,
                         testing::Values(R"(
      model: {derivatives: {x: a*x*(x/0.25 - 1)*(1 - x)}}
      patches: {chain: 3}
      migration: {kind: pulsed, rate: 0.1, period: a}
      initial: {x: [1, 0.3, 0]})",
                                         R"(
      model: {derivatives: {x: x*exp(-x) - a*x*y, y: x*y - 0.3*y}}
      patches: {ring: 3}
      migration: {kind: continuous, rate: 0.1*a}
      initial: {x: [1, 0.3, 0], y: 0.1})",
                                         R"yaml(
      model: {derivatives: {x: a*x*(1 - delay(x, a))}}
      events: {when: x > 0.8, set: {x: 0.5}}
      initial: {x: 0.3})yaml",
                                         R"(
      model: {next: {x: x*exp(2*a*(1 - x))}}
      initial: {x: 0.3})"));

struct Landscape {
  int patches;
  const char* method;
};

class ManyPatches : public testing::TestWithParam<Landscape> {};

// From 500 patches on, the registers of a single run hold neighbouring patches. Each state here has a closed form: a
// sawtooth, the method of steps, the area under a triangle, and a wave that either kind of migration flattens.
TEST_P(ManyPatches, FollowTheClosedForms) {
  const int patches = GetParam().patches;
  const char* const method = GetParam().method;
  const std::string forcing = fmt::format("{}forcing-{}-{}.csv", testing::TempDir(), patches, method);
  std::ofstream(forcing) << "day,rain\n0,0\n1,2\n3,0\n";
  Scenario scenario = Scenario::parse(R"(
    model:
      derivatives: {x: r*x, late: -delay(late, 1), wet: r*rain, flowing: 0, hopping: 0}
      signed: [late]
    parameters: {r: 1 + mod(patch.index, 3)/4, wave: 1 + cos(angle*patch.index)}
    migration:
      - {kind: continuous, rate: 0.5, of: flowing}
      - {kind: pulsed, share: 0.2, period: 0.75, of: hopping}
    events: {when: x > 1, set: {x: x/2}}
    initial: {x: 0.5, late: patch.index, wet: 0, flowing: wave, hopping: wave}
    time: {end: 3}
    record: {at: end}
    measures:
      peak: time_max(x)
      passes: first_time(x > 0.75)
      dampness: time_mean(wet, 1)
      total: final(patch_sum(flowing + hopping))
  )");
  const double angle = 2 * pi * (patches / 3 - 1) / patches;  // NOLINT(bugprone-integer-division): whole waves.
  scenario.set("patches.ring", patches)
      .set("parameters.angle", angle)
      .set("parameters.rain", Map{{"table", forcing}, {"time", "day"}, {"value", "rain"}})
      .set("solver.method", method);
  if (std::string_view(method) == "rk4") scenario.set("solver.step", 0.0125);
  const Result result = run(scenario, {.threads = 2});
  std::filesystem::remove(forcing);

  const auto error = [&](const Eigen::ArrayXXd& values, const std::function<double(double, double)>& exact) {
    double most = 0;
    for (int i = 1; i <= patches; ++i)
      most = std::max(most, std::abs(values(0, i - 1) / exact(i, 1 + i % 3 / 4.0) - 1));
    return most;
  };
  const auto wave = [&](double height) {
    return [=](double i, double /*r*/) { return 1 + height * std::cos(angle * i); };
  };
  ASSERT_EQ(result.status(), Status::ok);
  EXPECT_LT(error(result.series("x"), [](double, double r) { return std::exp(std::fmod(3 * r, ln2)) / 2; }), 1e-7);
  EXPECT_LT(error(result.series("late"), [](double i, double) { return -i / 6; }), 1e-7);
  EXPECT_LT(error(result.series("wet"), [](double, double r) { return 3 * r; }), 1e-7);
  EXPECT_LT(error(result.series("flowing"), wave(std::exp(1.5 * (std::cos(angle) - 1)))), 1e-7);
  EXPECT_LT(error(result.series("hopping"), wave(std::pow(0.8 + 0.2 * std::cos(angle), 4))), 1e-12);
  EXPECT_LT(error(result.measure("peak"), [](double, double) { return 1; }), 1e-7);
  EXPECT_LT(error(result.measure("passes"), [](double, double r) { return std::log(1.5) / r; }), 1e-7);
  EXPECT_LT(error(result.measure("dampness"), [](double, double r) { return 7 * r / 3; }), 1e-7);
  EXPECT_NEAR(result.measure("total")(0, 0) / patches, 2, 1e-10);
}

INSTANTIATE_TEST_SUITE_P(Rings, ManyPatches,
                         testing::Values(Landscape{7, "auto"}, Landscape{601, "auto"}, Landscape{601, "rk4"},
                                         Landscape{601, "stiff"}, Landscape{10'007, "auto"}),
                         [](const auto& each) { return fmt::format("{}_{}", each.param.method, each.param.patches); });

struct Problem {
  const char* name;
  const char* keys;
  const char* measure;
  double answer;
  bool is_map = false;
};

const std::vector<Problem> problems{
    {"BriefInflow", "model: {derivatives: {x: if(t >= 5 and t < 5.01, 100, 0)}}, initial: {x: 0}", "final(x)", 1},
    {"CurvedSwitch", "model: {derivatives: {x: sin(t) > 0.5}}, initial: {x: 0}", "final(x)", 4 * pi / 3},
    {"SteppedRate", "model: {derivatives: {x: floor(t/3)}}, initial: {x: 0}", "final(x)", 12},
    {"RootReachesZero", "model: {derivatives: {x: -sqrt(x)}}, initial: {x: 1}", "time_mean(x)", 1.0 / 15},
    {"HeldAtZeroThenLetGo", "model: {derivatives: {x: t - 4}}, initial: {x: 1}", "final(x)", 18},
    {"FlowCutToItsSupply", "model: {flows: [{to: A, rate: 1}, {from: A, to: B, rate: 3}]}, initial: {A: 2, B: 0}",
     "final(B)", 12},
    {"GrowthFromATrace", "model: {derivatives: {x: 4*x*(1 - x)}}, initial: {x: 1e-12}", "first_time(x > 0.5)",
     std::log(1e12 - 1) / 4},
    {"FastExchange",
     "model: {derivatives: {x: -0.1*(2*patch.index - 1)*x}}, patches: {chain: 2}, initial: {x: [1, 0]}, "
     "migration: {kind: continuous, rate: 1e9}",
     "final(x[2])", std::exp(-2) / 2},
    {"TroughBetweenRecords", "model: {derivatives: {x: v, v: -x}, signed: [x, v]}, initial: {x: 0, v: 2}",
     "time_min(x, 2)", -2},
    {"ParameterSetByAnEvent",
     "model: {derivatives: {x: twice}}, parameters: {a: 1, twice: 2*a}, initial: {x: 0}, "
     "events: {at: [4, 8], set: {a: 3*a}}",
     "final(x)", 8 + 24 + 36},
    {"PulseThenEvent",
     "model: {derivatives: {x: 0}}, initial: {x: 0}, migration: {kind: pulsed, immigration: 1, period: 5}, "
     "events: {every: 5, set: {x: 2*x}}",
     "final(x)", 30},
    {"EchoOfAJump",
     "model: {derivatives: {x: 0, y: delay(x, pi)}}, initial: {x: 0, y: 0}, events: {at: 1, set: {x: 2}}", "final(y)",
     2 * (9 - pi)},
    {"Community",
     "model: generalised-lotka-volterra, species: {count: 5}, initial: {N: 0.1}, "
     "parameters: {r: 1, b: {diagonal: -1, else: -0.25}}",
     "final(species_sum(N))", 2.5 / (1 + 4 * std::exp(-10))},
    {"FibonacciByADelay", "model: {next: {x: x + delay(x, 1)}}, initial: {x: 1}", "final(x)", 144, true},
    {"FibonacciByAMatrix", "model: {matrix: [[0, 1], [1, 1]], stages: [young, old]}, initial: {young: 1, old: 1}",
     "final(old)", 144, true},
    {"MapThenPulse", "model: {next: {x: 4*x}}, initial: {x: 1}, migration: {kind: pulsed, share: 0.5}", "time_max(x)",
     2048, true},
};

class ClosedForm : public testing::TestWithParam<Problem> {};

TEST_P(ClosedForm, IsMetByEitherSolver) {
  const Problem& problem = GetParam();
  Scenario scenario = Scenario::parse(fmt::format("{{{}, time: {{end: 10}}, record: {{every: 5}}}}", problem.keys));
  scenario.set("measures.answer", problem.measure);
  EXPECT_NEAR(run(scenario).measure("answer")(0, 0) / problem.answer, 1, 1e-7);
  if (problem.is_map) return;
  EXPECT_NEAR(run(scenario.set("solver.method", "stiff")).measure("answer")(0, 0) / problem.answer, 1, 1e-7);
}

INSTANTIATE_TEST_SUITE_P(Problems, ClosedForm, testing::ValuesIn(problems),
                         [](const auto& each) { return each.param.name; });

TEST(Endings, ABlowUpLeavesTheOtherRunsAlone) {
  Scenario scenario = Scenario::parse(R"(
    model: {derivatives: {x: a*x^2}}
    initial: {x: 1}
    time: {end: 2}
    sweep: {a: [-1, 1, 0.25]}
    record: {at: end}
  )");
  for (const char* method : {"auto", "stiff", "bdf"}) {
    const Result result = run(scenario.set("solver.method", method), {.threads = 1});
    EXPECT_NEAR(result.series("x", 0)(0, 0), 1.0 / 3, 1e-7);
    EXPECT_NEAR(result.series("x", 2)(0, 0), 2, 1e-7);
    EXPECT_EQ(result.status(1), Status::blow_up) << method;
    EXPECT_NEAR(result.ended_at(1), 1, 1e-6);
    EXPECT_TRUE(std::isnan(result.series("x", 1)(0, 0)));
  }
}

// The bounces of a ball that keeps half its speed take 1 + 2 (1/2 + 1/4 + ...) = 3 in all.
TEST(Endings, EndlessBouncesFailWhereTheyPileUp) {
  const Result result = run(Scenario::parse(R"(
    model: {derivatives: {x: v, v: -2}, signed: [x, v]}
    events: {when: x < 0 and v < 0, set: {v: -v/2}}
    initial: {x: 1, v: 0}
    time: {end: 10}
  )"));
  EXPECT_EQ(result.status(), Status::failed);
  EXPECT_NEAR(result.ended_at(), 3, 1e-3);
  EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("fires at shorter and shorter intervals")));
}

TEST(Endings, ASolutionSlidesAlongAJump) {
  const Result result =
      run(Scenario::parse("{model: {derivatives: {x: if(x < 1, 1, -1)}}, initial: {x: 0}, time: {end: 100}}"));
  EXPECT_NEAR(result.series("x")(200, 0), 1, 1e-3);
  EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("slide along a discontinuity")));
}

}  // namespace
}  // namespace archipel
