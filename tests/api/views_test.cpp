// A result in memory is read, summarised and drawn as its file is.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <archipel/analysis.hpp>
#include <archipel/archipel.hpp>
#include <archipel/plot.hpp>
#include <archipel/report.hpp>
#include <archipel/resolved.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/tables.hpp>
#include <cmath>

#include "support/folder.hpp"

namespace archipel {
namespace {

Scenario with_every_dimension() {
  return Scenario::parse(R"(
    title: Everything
    model: {derivatives: {x: r*x*(1 - x/K)}, noise: {x: 0.1*x}}
    species: [hare, vole]
    patches: {names: [Old mill, Ford]}
    links: {list: [[Old mill, Ford]], two_way: true}
    migration: {kind: pulsed, rate: 0.1, period: T}
    parameters: {r: {species: [1, 2]}}
    initial: {x: 0.5}
    time: {end: 4}
    solver: {step: 0.1}
    sweep: {T: [1, 2]}
    sample: {design: latin, count: 3, ranges: {K: [1, 2]}}
    replicates: 2
    seed: 18446744073709551615
    record: {every: 1, pulses: true}
    measures: {full: first_time(patch_sum(x.hare) > 2), high: final(x) > 1}
  )");
}

void expect_same(const ResultReader& memory, const ResultReader& file) {
  EXPECT_EQ(memory.attributes(), file.attributes());
  EXPECT_EQ(memory.dimensions(), file.dimensions());
  ASSERT_EQ(memory.variables().size(), file.variables().size());
  for (std::size_t i = 0; i < file.variables().size(); ++i) {
    const ResultReader::Variable& a = memory.variables()[i];
    const ResultReader::Variable& b = file.variables()[i];
    EXPECT_EQ(std::tie(a.name, a.type, a.dimensions, a.shape, a.attributes),
              std::tie(b.name, b.type, b.dimensions, b.shape, b.attributes));
    ResultReader::Box later_half;
    for (const std::size_t size : b.shape) later_half.push_back({size / 2, size - size / 2});
    for (const ResultReader::Box& box : {ResultReader::Box(), later_half}) {
      if (b.type == ResultReader::Type::text) {
        EXPECT_EQ(memory.texts(b.name, box), file.texts(b.name, box));
      } else {
        EXPECT_THAT(memory.numbers(b.name, box),
                    testing::Pointwise(testing::NanSensitiveDoubleNear(0), file.numbers(b.name, box)))
            << b.name;
      }
    }
  }
}

TEST(View, OfMemoryIsThatOfTheFile) {
  const test::ScratchFolder folder;
  run_to_file(with_every_dimension(), folder / "out.h5");
  const ResultReader memory = run(with_every_dimension()).reader();  // It outlives its result.
  expect_same(memory, ResultReader(folder / "out.h5"));
  EXPECT_EQ(memory.seed(), UINT64_MAX);
  EXPECT_THAT(memory.labels("patch"), testing::ElementsAre("Old mill", "Ford"));
  EXPECT_THAT(memory.labels("T"), testing::ElementsAre("1", "2"));
  EXPECT_THROW((void)memory.numbers("time", {{3, 3}}), InputError);
}

TEST(View, OfMemoryHasTheCalendarOfTheFile) {
  const test::ScratchFolder folder;
  const Scenario scenario = with_every_dimension().set("time", Map{{"start", "2020-02-27"}, {"end", "2020-03-02"}});
  run_to_file(scenario, folder / "out.h5");
  const ResultReader memory = run(scenario).reader();
  expect_same(memory, ResultReader(folder / "out.h5"));
  EXPECT_EQ(memory.variable("time").attribute("units"), "days since 2020-02-27 00:00:00");
  EXPECT_EQ(results::calendar_of(memory).value().date_of(memory.numbers("time").at(2)), "2020-02-29");
  EXPECT_EQ(evaluate_number("2020-03-01", "a date", scenario), 3);
}

TEST(View, SummariesAndFiguresAreThoseOfTheFile) {
  const test::ScratchFolder folder;
  run_to_file(with_every_dimension(), folder / "out.h5");
  const auto all_about = [](const ResultReader& result) {
    std::ostringstream text;
    export_csv(result, text, {.where = {"patch=Ford"}, .pulses = true});
    summarise(result, text, {.over = {"replicate", "run"}});
    return text.str() +
           draw({result}, ImageFormat::svg, {.kind = "map", .where = {"species=vole", "run=1", "replicate=1"}});
  };
  const std::string of_file = all_about(ResultReader(folder / "out.h5"));
  EXPECT_THAT(of_file,
              testing::AllOf(testing::HasSubstr("x_after"), testing::HasSubstr("median"), testing::HasSubstr("<svg")));
  EXPECT_EQ(all_about(run(with_every_dimension()).reader()), of_file);
}

TEST(View, OfAnAnalysisIsThatOfItsFile) {
  const test::ScratchFolder folder;
  const Scenario scenario =
      Scenario::parse("{model: ricker, initial: {x: 0.5}, time: {end: 50}, measures: {alive: final(x) > 1e-3}}");
  const AnalysisSettings settings{.file = folder / "out.h5", .replace = true};
  const auto expect_same_as_file = [&](const ResultReader& memory) {
    expect_same(memory, ResultReader(settings.file));
    EXPECT_THAT(draw({memory}, ImageFormat::svg), testing::HasSubstr("<svg"));
  };
  expect_same_as_file(equilibria(scenario, settings).result);
  expect_same_as_file(bifurcations(scenario, {{"r", 1, 2.2}}, settings).result);
  expect_same_as_file(threshold(Scenario(scenario).set("sweep.K", List{1, 2}), {"r", -1, 1}, "alive", settings).result);
  expect_same_as_file(demography(scenario, settings).result);
}

TEST(View, KnowsTheFactsOfItsScenario) {
  const Scenario map = Scenario::parse(R"(
    model: {next: {x: g*x}}
    define: {g: 2*h}
    parameters: {h: uniform(1, 2)}
    initial: {x: 1}
    time: {end: 3}
    record: {at: [2]}
    measures: {a: first_time(x > 9), b: first_time(x > 9) + 1}
  )");
  const ResultReader result = run(map).reader();
  EXPECT_TRUE(results::is_map(result) && results::lists_its_times(result) && results::seed_was_chosen(result));
  EXPECT_TRUE(results::is_first_time(result, result.variable("a")));
  EXPECT_FALSE(results::is_first_time(result, result.variable("b")));
  // A definition that mentions no state looks like a parameter in the text.
  EXPECT_EQ(results::model_lines(result).equations, "x(t + 1) = g*x\ng = 2*h\n");
  EXPECT_THAT(report_page(result), testing::HasSubstr("seed: " + result.attribute("seed")));

  const ResultReader other = run(with_every_dimension()).reader();
  EXPECT_FALSE(results::is_map(other) || results::lists_its_times(other) || results::seed_was_chosen(other));
}

TEST(View, LeadsBackToTheEquations) {
  const Scenario scenario = Scenario::parse(R"(
    model: {derivatives: {x: a*x - x*y, y: x*y - 2*y}}
    initial: {x: 1, y: y0}
    sweep: {a: [1, 3], y0: [1, 2]}
    time: {end: 1}
  )");
  const ResolvedScenario resolved = ResolvedScenario::of(run(scenario).reader());
  EXPECT_THAT(resolved.varied_in_equations(), testing::ElementsAre("a"));
  std::array<double, 2> rates{};
  resolved.field({{1, 0}, {0, 0}}, {{"a", 3}})(std::array{5.0, 7.0}, rates);
  EXPECT_THAT(rates, testing::ElementsAre(7 * 5 - 2 * 5, 3 * 7 - 7 * 5));
  EXPECT_THROW((void)resolved.field({{0, 0}}, {{"a", 3}}), InputError);
  EXPECT_THROW((void)resolved.field({{0, 0}, {1, 0}}, {}), InputError);
}

}  // namespace
}  // namespace archipel
