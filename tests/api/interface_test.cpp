#include <gmock/gmock.h>

#include <archipel/archipel.hpp>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <sstream>

#include "support/folder.hpp"
#include "support/refusal.hpp"

namespace archipel {
namespace {

namespace fs = std::filesystem;
using test::refusal;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

/// x = x0 + a t
Scenario line() {
  return Scenario()
      .set("model.derivatives.x", "a")
      .set("parameters.a", 1)
      .set("initial.x", 0)
      .set("time.end", 2)
      .set("record.every", 1);
}

std::string refusal_of(const Scenario& scenario) {
  return refusal([&] { return run(scenario); });
}

std::vector<double> rounded(const Eigen::ArrayXXd& table) {
  const Eigen::ArrayXd by_rows = table.transpose().reshaped();
  std::vector<double> values(by_rows.begin(), by_rows.end());
  for (double& value : values) value = std::round(value * 1e9) / 1e9;
  return values;
}

std::vector<double> listed(const Eigen::ArrayXd& values) { return {values.begin(), values.end()}; }

TEST(Scenario, ALaterValueReplacesAnEarlierOne) {
  EXPECT_THAT(rounded(run(line().set("parameters.a", 3)).series("x")), ElementsAre(0, 3, 6));
  EXPECT_THAT(rounded(run(line().set("record", Map{{"at", "end"}})).series("x")), ElementsAre(2));
}

TEST(Scenario, ACopyIsIndependent) {
  const Scenario original = line();
  Scenario copy = original;
  copy.set("initial.x", 5).fix("a", 2);
  EXPECT_THAT(rounded(run(original).series("x")), ElementsAre(0, 1, 2));
  EXPECT_THAT(rounded(run(copy).series("x")), ElementsAre(5, 7, 9));
}

TEST(Scenario, FixingAParameterDropsItsAxis) {
  const Result result = run(line().set("sweep.a", List{1, 2, 3}).fix("a", 7).fix("a", "2*max(1, 2)"));
  EXPECT_EQ(result.runs(), 1U);
  EXPECT_THAT(rounded(result.series("x")), ElementsAre(0, 4, 8));
}

TEST(Scenario, MistakesAreThrownWithTheirPlace) {
  EXPECT_THAT(refusal_of(Scenario()), HasSubstr("'model'"));
  EXPECT_THAT(refusal_of(line().set("model.derivatives.x", "a*y")),
              AllOf(StartsWith("model.derivatives.x:1:"), HasSubstr("unknown name 'y'"), HasSubstr("a*y")));
  EXPECT_THAT(refusal_of(line().set("paramters.b", 1)), HasSubstr("'parameters'"));
  EXPECT_THAT(refusal_of(line().fix("b", 1)), HasSubstr("nothing reads the parameter 'b'"));
  EXPECT_THAT(refusal([] { return line().set("time.end.soon", 1); }), HasSubstr("'soon'"));
  EXPECT_THAT(refusal([] { return line().set("time", Map{{"end", 1}, {"end", 2}}); }), HasSubstr("repeated"));
  EXPECT_THAT(refusal([] { return Scenario::parse("model: [logistic"); }), StartsWith("scenario:"));
  EXPECT_THAT(refusal([] { return Scenario::load("no-such-file.yaml"); }), HasSubstr("no-such-file.yaml"));
}

TEST(Value, ANumberKeepsAllItsBits) {
  for (const double number : {0.1 + 0.2, 1e-300, 1.7e308, 1.0 / 3})
    EXPECT_EQ(run(line().set("parameters.a", 0).set("initial.x", number)).series("x")(0, 0), number);
}

TEST(Value, AStartThatIsNotFiniteIsRefused) {
  for (const double number : {std::numeric_limits<double>::infinity(), std::numeric_limits<double>::quiet_NaN()})
    EXPECT_THAT(refusal_of(line().set("initial.x", number)), HasSubstr("must be a finite number"));
}

TEST(Value, AVectorGivesAValueForEachPatch) {
  for (const Value& a : {Value(List{1, "1 + 1", 3.0F}), Value(std::vector<double>{1, 2, 3}),
                         Value(Eigen::Vector3i(1, 2, 3)), Value(Eigen::RowVector3d(2, 4, 6) / 2)}) {
    Scenario scenario = line().set("patches.count", 3).set("record", Map{{"at", 1}});
    EXPECT_THAT(rounded(run(scenario.set("parameters.a", a)).series("x")), ElementsAre(1, 2, 3));
    EXPECT_THAT(rounded(run(scenario.set("parameters.a", 0).fix("a", a)).series("x")), ElementsAre(1, 2, 3));
  }
}

TEST(Value, AMatrixIsAListOfItsRows) {
  const Result result = run(Scenario()
                                .set("model.matrix", Eigen::Matrix2d{{1, 2}, {3, 4}})
                                .set("model.stages", List{"young", "old"})
                                .set("initial", Map{{"young", 1}, {"old", 10}})
                                .set("time.end", 1));
  EXPECT_EQ(result.series("young")(1, 0), 21);
  EXPECT_EQ(result.series("old")(1, 0), 43);
}

TEST(Result, TheLastAxisChangesFastest) {
  const Result result = run(line()
                                .set("initial.x", "x0")
                                .set("sweep", Map{{"x0", List{10, 20}}, {"a", List{1, 2, 3}}})
                                .set("measures.last", "final(x)"));
  EXPECT_EQ(result.runs(), 6U);
  EXPECT_THAT(listed(result.times()), ElementsAre(0, 1, 2));
  EXPECT_THAT(listed(result.parameter("x0")), ElementsAre(10, 10, 10, 20, 20, 20));
  EXPECT_THAT(listed(result.parameter("a")), ElementsAre(1, 2, 3, 1, 2, 3));
  EXPECT_THAT(rounded(result.series("x", 4)), ElementsAre(20, 22, 24));
  EXPECT_THAT(rounded(result.measure("last")), ElementsAre(12, 14, 16, 22, 24, 26));
  EXPECT_THAT(result.warnings(), IsEmpty());
}

TEST(Result, HasSpeciesThenPatches) {
  const Result result =
      run(line()
              .set("species", List{"hare", "lynx"})
              .set("patches.count", 3)
              .set("parameters.a", "10*species.index + patch.index")
              .set("record.patches", List{3, 1})
              .set("measures", Map{{"each", "final(x)"}, {"all", "final(patch_sum(species_sum(x)))"}}));
  EXPECT_EQ(result.series("x").cols(), 2);
  EXPECT_THAT(rounded(result.series("x", 0, 1)), ElementsAre(0, 0, 23, 21, 46, 42));
  EXPECT_THAT(rounded(result.measure("each")), ElementsAre(26, 22, 46, 42));
  EXPECT_THAT(rounded(result.measure("all")), ElementsAre(204));
}

TEST(Result, HoldsBothSidesOfEachPulse) {
  const Result result =
      run(line().set("migration", Map{{"kind", "pulsed"}, {"share", 0.5}, {"period", 1}}).set("record.pulses", true));
  EXPECT_THAT(rounded(result.series("pulses/time")), ElementsAre(1, 2));
  EXPECT_THAT(rounded(result.series("pulses/x_before")), ElementsAre(1, 1.5));
  EXPECT_THAT(rounded(result.series("pulses/x_after")), ElementsAre(0.5, 0.75));
}

TEST(Result, SaysHowEachRunEnded) {
  const Result result = run(line()
                                .set("model.derivatives.x", "sqrt(a)")
                                .set("sweep.a", List{1, 4, -1})
                                .set("events", Map{{"when", "x > 3"}, {"stop", true}})
                                .set("measures.last", "final(x)"));
  EXPECT_THAT((std::vector{result.status(0), result.status(1), result.status(2)}),
              ElementsAre(Status::ok, Status::stopped, Status::failed));
  EXPECT_EQ(result.ended_at(0), 2);
  EXPECT_NEAR(result.ended_at(1), 1.5, 1e-12);
  EXPECT_THAT(rounded(result.series("x", 1)), ElementsAre(0, 2, testing::IsNan()));
  EXPECT_THAT(rounded(result.measure("last")), ElementsAre(2, 3, testing::IsNan()));
  EXPECT_THAT(result.warnings(), ElementsAre(AllOf(HasSubstr("a = -1"), HasSubstr("no finite value"))));
}

TEST(Result, RefusesWhatItDoesNotHave) {
  const Result result = run(line().set("measures.last", "final(x)"));
  EXPECT_THAT(refusal([&] { return result.series("last"); }), HasSubstr("It has x."));
  EXPECT_THAT(refusal([&] { return result.measure("lats"); }), HasSubstr("'last'"));
  EXPECT_THAT(refusal([&] { return result.measure(""); }), HasSubstr("no measure"));
  EXPECT_THAT(refusal([&] { return result.parameter("a"); }), HasSubstr("It has none."));
  EXPECT_THROW(static_cast<void>(result.series("x", 1)), std::out_of_range);
  EXPECT_THROW(static_cast<void>(result.series("x", 0, 1)), std::out_of_range);
  EXPECT_THROW(static_cast<void>(result.status(1)), std::out_of_range);
  EXPECT_THROW(static_cast<void>(result.ended_at(1)), std::out_of_range);
}

TEST(Result, TooLargeForMemoryIsRefusedBeforehand) {
  const Scenario scenario =
      line().set("sweep.a", Map{{"from", 0}, {"to", 1}, {"count", 100'000}}).set("patches.count", 1000);
  EXPECT_THROW(run(Scenario(scenario).set("record.every", 1e-5)), MachineError);
}

class Files : public testing::Test {
 protected:
  [[nodiscard]] fs::path path(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] std::string bytes(const std::string& name) const { return folder_.read(name); }
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const fs::directory_entry& entry : fs::directory_iterator(path(""))) found.push_back(entry.path().filename());
    return found;
  }

 private:
  test::ScratchFolder folder_;
};

TEST_F(Files, ALoadedScenarioFindsItsFilesBesideIt) {
  std::ofstream(path("sites.csv")) << "name,growth\nnorth,2\nsouth,5\n";
  std::ofstream(path("line.yaml")) << "model: {derivatives: {x: patch.growth}}\npatches: {table: sites.csv, id: name}\n"
                                      "time: {end: 1}\nrecord: {at: end}\n";
  const Result result = run(Scenario::load(path("line.yaml")).set("initial.x", Map{{"south", 1}, {"else", 0}}));
  EXPECT_THAT(rounded(result.series("x")), ElementsAre(2, 6));
}

// A variable is stored whole and uncompressed, so its bytes can be found without a reader.
TEST_F(Files, AResultFileHoldsWhatMemoryWould) {
  const Scenario scenario = line()
                                .set("title", "A \"line\": with, marks")
                                .set("patches.names", List{"north", "south"})
                                .set("links", Map{{"list", List{List{"north", "south"}, List{"south", "north"}}}})
                                .set("migration", Map{{"kind", "pulsed"}, {"rate", 0.3}, {"period", 0.7}})
                                .set("record.pulses", true)
                                .set("sweep.a", Map{{"from", 1}, {"to", 2}, {"count", 50}});
  EXPECT_THAT(run_to_file(scenario, path("out.h5")), IsEmpty());
  EXPECT_THAT(names(), ElementsAre("out.h5"));
  const std::string file = bytes("out.h5");
  EXPECT_TRUE(file.starts_with("\x89HDF"));
  EXPECT_NE(file.find(R"(title: "A \"line\": with, marks")"), std::string::npos);
  const Result result = run(scenario);
  for (const char* name : {"x", "pulses/x_before"}) {
    std::string all;
    for (std::size_t index = 0; index < result.runs(); ++index) {
      const Result::Table table = result.series(name, index);
      all.append(reinterpret_cast<const char*>(table.data()), static_cast<std::size_t>(table.size()) * sizeof(double));
    }
    EXPECT_NE(file.find(all), std::string::npos) << name;
  }
}

TEST_F(Files, AFileIsReplacedOnlyOnRequest) {
  std::ofstream(path("out.h5")) << "precious";
  EXPECT_THAT(refusal([&] { return run_to_file(line(), path("out.h5")); }), HasSubstr("already exists"));
  EXPECT_THROW(run_to_file(line().set("time.end", -1), path("out.h5"), {.replace = true}), InputError);
  EXPECT_EQ(bytes("out.h5"), "precious");
  EXPECT_THAT(run_to_file(line().set("parameters.a", -1), path("out.h5"), {.replace = true}),
              ElementsAre(HasSubstr("signed")));
  EXPECT_TRUE(bytes("out.h5").starts_with("\x89HDF"));
  EXPECT_THAT(run_to_file(line().set("parameters.a", -1), path("out.h5"), {.resume = true}),
              ElementsAre(HasSubstr("signed")));
}

TEST_F(Files, ASweepThatThrowsLeavesNoFile) {
  struct Broken : LocalDynamics {
    [[nodiscard]] std::vector<std::string> states() const override { return {"x"}; }
    [[nodiscard]] std::vector<std::string> parameters() const override { return {"a"}; }
    void evaluate(const Patch& /*patch*/, std::span<double> /*result*/) const override {
      throw std::domain_error("broken");
    }
  };
  EXPECT_THROW(run_to_file(line().set("model", std::make_shared<Broken>()), path("out.h5")), std::domain_error);
  EXPECT_THAT(names(), IsEmpty());
}

}  // namespace
}  // namespace archipel
