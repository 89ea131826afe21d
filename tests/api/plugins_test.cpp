// A user's C++ against the same model in YAML.
#include <gmock/gmock.h>

#include <archipel/archipel.hpp>
#include <cmath>
#include <functional>

#include "support/refusal.hpp"

namespace archipel {
namespace {

using Names = std::vector<std::string>;
using Patch = LocalDynamics::Patch;
using testing::ElementsAre;
using testing::HasSubstr;

struct Local : LocalDynamics {
  [[nodiscard]] Names states() const override { return state_names; }
  [[nodiscard]] Names parameters() const override { return {"a"}; }
  [[nodiscard]] Names signed_states() const override { return signed_names; }
  [[nodiscard]] bool is_map() const override { return map; }
  void evaluate(const Patch& patch, std::span<double> result) const override { law(patch, result); }

  Names state_names{"x", "y"};
  Names signed_names;
  bool map = false;
  std::function<void(const Patch&, std::span<double>)> law;
};

std::shared_ptr<Local> local(decltype(Local::law) law) {
  auto code = std::make_shared<Local>();
  code->law = std::move(law);
  return code;
}

/// Prey and predators, whose law reads all that a patch offers.
std::shared_ptr<Local> hunt(bool is_map = false) {
  auto code = local([](const Patch& patch, std::span<double> result) {
    const double x = patch.states[0];
    const double y = patch.states[1];
    const double kept = 0.3 + 0.1 * static_cast<double>(patch.index + 1);
    result[0] = patch.parameters[0] * x / (1 + x) - 0.1 * x * y / (1 + y);
    result[1] = kept * x * y / (1 + x * y) + 0.1 * std::cos(patch.time) * y;
  });
  code->map = is_map;
  return code;
}

const Map hunt_laws{{"x", "a*x/(1 + x) - 0.1*x*y/(1 + y)"},
                    {"y", "(0.3 + 0.1*patch.index)*x*y/(1 + x*y) + 0.1*cos(t)*y"}};

/// Each link carries p times its weight, and in a pulse that for a whole period.
struct Diffusion : MigrationOperator {
  [[nodiscard]] Names parameters() const override { return {"p"}; }
  void move(const Landscape& landscape, ByPatch<double> change) const override {
    const double length = (landscape.period > 0 ? landscape.period : 1) / (1 + landscape.time);
    for (std::size_t s = 0; s < landscape.states.size(); ++s) {
      for (const Link& link : landscape.links) {
        const double movers =
            length * landscape.parameters[0][link.from] * link.weight * landscape.states[s][link.from];
        change[s][link.from] -= movers;
        change[s][link.to] += movers;
      }
    }
  }
};

Scenario three_patches() {
  return Scenario::parse(R"(
    parameters: {a: 1.5}
    patches: {count: 3}
    initial: {x: [1, 2, 0], y: [0.5, 0, 1]}
    time: {end: 6}
    record: {every: 1.5}
    measures: {peak: time_max(x)}
  )")
      .set("model.derivatives", hunt_laws);
}

Scenario linked() {
  return three_patches().set("links.list", List{List{1, 2, 0.5}, List{2, 3, 2}, List{2, 1}, List{3, 1, 0.25}});
}

void expect_alike(const Result& code, const Result& yaml) {
  ASSERT_EQ(code.runs(), yaml.runs());
  const auto expect_near = [](const Eigen::ArrayXXd& a, const Eigen::ArrayXXd& b) {
    ASSERT_EQ(a.size(), b.size());
    for (Eigen::Index i = 0; i < a.size(); ++i) ASSERT_NEAR(a(i), b(i), 2e-7 * (1 + std::abs(b(i))));
  };
  for (std::size_t index = 0; index < code.runs(); ++index) {
    EXPECT_EQ(code.status(index), Status::ok);
    for (const char* state : {"x", "y"}) expect_near(code.series(state, index), yaml.series(state, index));
  }
  expect_near(code.measure("peak"), yaml.measure("peak"));
}

void expect_alike(Scenario scenario, const std::string& key, const Value& code, const Value& yaml) {
  const Result of_code = run(scenario.set(key, code));
  expect_alike(of_code, run(scenario.set(key, yaml)));
}

const std::vector<Map> solvers{{{"method", "auto"}},
                               {{"method", "stiff"}},
                               {{"method", "rk4"}, {"step", 0.05}},
                               {{"method", "euler"}, {"step", 0.05}}};
const Map many_values{{"from", 1}, {"to", 2}, {"count", 37}};

TEST(OwnDynamics, FlowsWithEverySolver) {
  for (const Map& solver : solvers) {
    expect_alike(linked().set("solver", solver).set("migration", Map{{"kind", "continuous"}, {"rate", 0.2}}), "model",
                 hunt(), Map{{"derivatives", hunt_laws}});
  }
}

TEST(OwnDynamics, FlowsInASweepWithPulsesAndEvents) {
  expect_alike(linked()
                   .set("sweep.a", many_values)
                   .set("migration", Map{{"kind", "pulsed"}, {"rate", 0.2}, {"period", "a"}})
                   .set("events", Map{{"when", "x > 3"}, {"set", Map{{"x", 1}}}}),
               "model", hunt(), Map{{"derivatives", hunt_laws}});
}

TEST(OwnDynamics, StepsAsAMap) {
  expect_alike(linked().set("sweep.a", many_values).set("migration", Map{{"kind", "pulsed"}, {"share", 0.2}}), "model",
               hunt(true), Map{{"next", hunt_laws}});
}

TEST(OwnDynamics, SeesParametersChangeByPatchInTimeAndByEvents) {
  expect_alike(three_patches()
                   .set("parameters", Map{{"a", "b*patch.index*if(t < 2.2, 1, 0.5)"}, {"b", 1}})
                   .set("events", Map{{"at", 4}, {"in", 2}, {"set", Map{{"b", 2}}}}),
               "model", hunt(), Map{{"derivatives", hunt_laws}});
}

TEST(OwnDynamics, SharesALandscapeWithAModelWhoseStatesAreInAnotherOrder) {
  for (const bool is_map : {false, true}) {
    const char* form = is_map ? "next" : "derivatives";
    const Map other{{"use", Map{{form, Map{{"y", "0.5*y"}, {"x", "y/(1 + x)"}}}}}, {"in", 1}};
    expect_alike(linked().set("migration", Map{{"kind", "pulsed"}, {"share", 0.2}, {"period", 1}}), "model",
                 List{other, Map{{"use", hunt(is_map)}}}, List{other, Map{{"use", Map{{form, hunt_laws}}}}});
  }
}

TEST(OwnDynamics, RunsInManyPatches) {
  expect_alike(three_patches()
                   .set("patches", Map{{"grid", List{23, 23}}})
                   .set("initial", Map{{"x", "patch.row/10"}, {"y", "patch.col/10"}})
                   .set("migration", Map{{"kind", "continuous"}, {"rate", 0.2}})
                   .set("time.end", 0.2),
               "model", hunt(), Map{{"derivatives", hunt_laws}});
}

TEST(OwnDynamics, IsHandedOverWhenStiff) {
  const auto exchange = local([](const Patch& patch, std::span<double> result) {
    const double moved = patch.parameters[0] * (patch.states[0] - patch.states[1]);
    result[0] = -moved - 0.2 * patch.states[0];
    result[1] = moved;
  });
  expect_alike(three_patches().set("sweep.a", List{1, 1e8}), "model", exchange,
               Map{{"derivatives", Map{{"x", "a*(y - x) - 0.2*x"}, {"y", "a*(x - y)"}}}});
}

TEST(OwnDynamics, IsHeldAtZeroUnlessSigned) {
  const auto falling = local([](const Patch& patch, std::span<double> result) {
    EXPECT_GE(patch.states[0], 0);
    result[0] = patch.time - 2 * patch.parameters[0];
    result[1] = -1;
  });
  falling->signed_names = {"y"};
  for (const char* method : {"auto", "stiff", "bdf"}) {
    const Result result = run(three_patches().set("model", falling).set("solver.method", method));
    EXPECT_EQ(result.series("x")(1, 0), 0) << method;
    EXPECT_NEAR(result.series("x")(4, 0), 4.5, 1e-7) << method;
    EXPECT_NEAR(result.series("y")(4, 0), -5.5, 1e-7) << method;
    EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("signed")));
  }
  falling->map = true;
  const Result result = run(three_patches().set("model", falling));
  EXPECT_EQ(result.series("x")(1, 0), 0);
  EXPECT_EQ(result.series("y")(1, 0), -1);
}

TEST(OwnDynamics, FailsOnlyTheRunInWhichItGivesNoNumber) {
  const auto root = local([](const Patch& patch, std::span<double> result) {
    result[0] = std::sqrt(patch.parameters[0]);
    result[1] = 0;
  });
  for (const bool is_map : {false, true}) {
    root->map = is_map;
    const Result result = run(three_patches().set("model", root).set("sweep.a", List{-1, 1}), {.threads = 1});
    EXPECT_EQ(result.status(0), Status::failed);
    EXPECT_EQ(result.status(1), Status::ok);
  }
}

TEST(OwnDynamics, ThrowsToTheCaller) {
  const auto fragile = local([](const Patch& patch, std::span<double> /*result*/) {
    if (patch.time > 2 && patch.parameters[0] > 1.5) throw std::domain_error("too late");
  });
  const Scenario scenario = three_patches().set("model", fragile).set("sweep.a", many_values);
  for (const Map& solver : solvers)
    EXPECT_THROW(run(Scenario(scenario).set("solver", solver), {.threads = 3}), std::domain_error);
  fragile->map = true;
  EXPECT_THROW(run(scenario), std::domain_error);
}

TEST(OwnMigration, FlowsWithEverySolver) {
  for (const Map& solver : solvers) {
    expect_alike(linked().set("solver", solver).set("parameters.p", List{0.1, 0.2, 0.3}), "migration",
                 Map{{"kind", "continuous"}, {"use", std::make_shared<Diffusion>()}},
                 Map{{"kind", "continuous"}, {"per", "link"}, {"rate", "p/(1 + t)"}});
  }
}

TEST(OwnMigration, SeesTheWeightsOfItsRun) {
  expect_alike(three_patches()
                   .set("links.list", List{List{1, 2, "a - 1"}, List{2, 3, "2/a"}, List{3, 1}})
                   .set("sweep.a", many_values)
                   .set("parameters.p", 0.2),
               "migration", Map{{"kind", "continuous"}, {"use", std::make_shared<Diffusion>()}},
               Map{{"kind", "continuous"}, {"per", "link"}, {"rate", "p/(1 + t)"}});
}

TEST(OwnMigration, PulsesInASweepOfAFlowOrAMap) {
  for (const char* form : {"derivatives", "next"}) {
    expect_alike(linked().set("model", Map{{form, hunt_laws}}).set("sweep.a", many_values).set("parameters.p", 0.2),
                 "migration", Map{{"kind", "pulsed"}, {"period", "a"}, {"use", std::make_shared<Diffusion>()}},
                 Map{{"kind", "pulsed"}, {"period", "a"}, {"per", "link"}, {"share", "a*p/(1 + t)"}});
  }
}

TEST(OwnCode, SeesTheSameDrawsAsYaml) {
  Scenario random = linked()
                        .set("parameters", Map{{"a", "uniform(1, 2)"}})
                        .set("events", Map{{"every", 1}, {"set", Map{{"x", "x*lognormal(0, 0.3)"}}}})
                        .set("replicates", 9)
                        .set("seed", 5);
  const Result result = run(random);
  EXPECT_NE(result.measure("peak")(0, 0), result.measure("peak")(1, 0));
  expect_alike(random, "model", hunt(), Map{{"derivatives", hunt_laws}});
  expect_alike(random.set("parameters.p", 0.2).set("model.noise", Map{{"x", "0.2*x"}}).set("solver.step", 0.01),
               "migration", Map{{"kind", "pulsed"}, {"period", 1}, {"use", std::make_shared<Diffusion>()}},
               Map{{"kind", "pulsed"}, {"period", 1}, {"per", "link"}, {"share", "p/(1 + t)"}});
}

TEST(OwnMigration, MovesItsOwnStatesOverItsOwnLinksBesideOtherCode) {
  const Map links{{"list", List{List{1, 3, 2}, List{3, 2}}}, {"two_way", true}};
  const Map pulses{{"kind", "pulsed"}, {"period", 1}, {"share", 0.1}};
  expect_alike(
      linked().set("model", hunt()).set("sweep.p", List{0.1, 1e7}), "migration",
      List{pulses, Map{{"kind", "continuous"}, {"of", "y"}, {"links", links}, {"use", std::make_shared<Diffusion>()}}},
      List{pulses, Map{{"kind", "continuous"}, {"of", "y"}, {"links", links}, {"per", "link"}, {"rate", "p/(1 + t)"}}});
}

TEST(OwnMigration, CannotTakeMoreThanThereIs) {
  struct Quota : MigrationOperator {
    void move(const Landscape& /*landscape*/, ByPatch<double> change) const override { change[0][0] -= 0.5; }
  };
  Scenario scenario = Scenario::parse("{model: {derivatives: {x: 0}}, initial: {x: 1.25}, time: {end: 4}}");
  scenario.set("record.every", 2).set("migration.use", std::make_shared<Quota>());
  const Result flow = run(scenario.set("migration.kind", "continuous"));
  const Result pulses = run(scenario.set("migration.kind", "pulsed").set("migration.period", 1));
  for (const Result& result : {flow, pulses}) {
    EXPECT_NEAR(result.series("x")(1, 0), 0.25, 1e-12);
    EXPECT_EQ(result.series("x")(2, 0), 0);
    EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("signed")));
  }
}

TEST(OwnMigration, ThrowsToTheCaller) {
  struct Broken : MigrationOperator {
    void move(const Landscape& /*landscape*/, ByPatch<double> /*change*/) const override {
      throw std::domain_error("broken");
    }
  };
  Scenario scenario = linked().set("sweep.a", many_values).set("migration.use", std::make_shared<Broken>());
  EXPECT_THROW(run(scenario.set("migration.kind", "continuous")), std::domain_error);
  EXPECT_THROW(run(scenario.set("migration.kind", "pulsed").set("migration.period", 1)), std::domain_error);
}

TEST(OwnCode, IsRefusedWhereItDoesNotFit) {
  const auto refusal_of = [](const Scenario& scenario) { return test::refusal([&] { return run(scenario); }); };
  const auto diffusion = std::make_shared<Diffusion>();
  const Map continuous{{"kind", "continuous"}, {"use", diffusion}};
  EXPECT_THAT(refusal_of(linked().set("model", diffusion)), HasSubstr("this is not a model"));
  EXPECT_THAT(refusal_of(linked().set("model", std::shared_ptr<Local>())), HasSubstr("this is not a model"));
  EXPECT_THAT(refusal_of(linked().set("model", hunt()).set("species.count", 2)), HasSubstr("by species"));
  EXPECT_THAT(refusal_of(linked().set("migration", continuous)), HasSubstr("unknown name 'p'"));
  EXPECT_THAT(refusal_of(linked().set("migration", continuous).set("migration.rate", 1)), HasSubstr("code decides"));
  EXPECT_THAT(refusal_of(linked().set("migration", continuous).set("migration.use", hunt())), HasSubstr("'use' takes"));
  const auto misnamed = hunt();
  misnamed->state_names = {"x", "time"};
  EXPECT_THAT(refusal_of(linked().set("model", misnamed)), HasSubstr("reserved"));
}

}  // namespace
}  // namespace archipel
