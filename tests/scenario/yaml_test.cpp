// What people type, and YAML alone would take for something else.
#include "scenario/reading_fixture.hpp"

namespace archipel::test {
namespace {

using testing::ElementsAre;

TEST_F(Scenario, NamesAreNeverBooleansOrNull) {
  const Description description = read(
      "model: {derivatives: {N: 0, y: 0}}\npatches: {names: [NO, null, on, 007, 1e3]}\nparameters: {no: 1e-3}\n"
      "initial: {N: {NO: no, null: 2, else: 0}, y: 0}");
  EXPECT_THAT(description.landscape.patches.ids.all(), ElementsAre("NO", "null", "on", "007", "1e3"));
  EXPECT_THAT(values_of(description.dynamics.states[0].initial), ElementsAre(0.001, 2, 0, 0, 0));
}

TEST_F(Scenario, CommasAndBracketsOfExpressionsNeedNoQuotes) {
  EXPECT_THAT(start_of("patches: {count: 2}\nparameters: {k: [min(3, 4), 7]}\ninitial: {x: max(k, 5) + k[1]}"),
              ElementsAre(8, 10));
  EXPECT_THAT(start_of("patches: {count: 3}\ninitial: {x: [1,2,3]}"), ElementsAre(1, 2, 3));
}

TEST_F(Scenario, MayBePastedFromAPaper) {
  EXPECT_THAT(start_of("\xEF\xBB\xBFtitle: a\r\nparameters:\r\n  β:\u00A0−2e−1\r\n  γ: “5”\r\ninitial: {x: 3 + β×γ}"),
              ElementsAre(2));
}

TEST_F(Scenario, MayHaveAliasesEmptySectionsAndFoldedLines) {
  EXPECT_THAT(start_of("---\nsweep:\n#  r: [1]\nparameters: {a: &two 2, b: *two}\ninitial:\n  x: >\n    a *\n    b"),
              ElementsAre(4));
}

TEST_F(Scenario, AnOverrideDropsItsAxis) {
  const Description description = read("initial: {x: a + b}\nsweep: {a: [1, 2], b: [3, 4, 5]}", {"a=10"});
  EXPECT_EQ(description.runs(), 3);
  EXPECT_THAT(values_of(description.dynamics.states[0].initial, 4), ElementsAre(14));
}

}  // namespace
}  // namespace archipel::test
