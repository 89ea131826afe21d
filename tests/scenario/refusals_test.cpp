// Each refusal gives its place, its cause and its mend.
#include <fmt/format.h>

#include "scenario/reading_fixture.hpp"
#include "text/limits.hpp"

namespace archipel::test {
namespace {

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

TEST_F(Scenario, IgnoresNoKey) {
  expect_refused({{"paramters: {r: 1}", "s.yaml:1:1:", "unknown key 'paramters'", "did you mean 'parameters'?"},
                  {"time: {end: 1, end: 2}", ":1:16:", "'end' is repeated", "s.yaml:1"},
                  {"patches: {chain: 2, ring: 2}", ":1:21:", "both 'chain' and 'ring'", "Keep one"},
                  {"patches: {chain: 2, wrap: true}", ":1:21:", "'wrap' does not belong", "'grid'"},
                  {"patches: {grid: [2, 2], habitat: 1}", ":1:25:", "'habitat' does not belong", "'raster'"},
                  {"links: {list: [], within: 2}", ":1:19:", "'within' does not belong", "'kernel'"},
                  {"migration: [{kind: continuous, rate: 1, period: 2}]", ":1:41:", "'period'", "kind: pulsed"},
                  {"migration: [{kind: pulsed, rate: 1}]", ":1:13:", "no 'period'", "period: T"}});
}

TEST_F(Scenario, KeepsOneSetOfNames) {
  expect_refused({{"parameters: {q: 1}", ":1:14:", "nothing reads the parameter 'q'", "Use it or remove it"},
                  {"sweep: {x: [1, 2]}", ":1:9:", "'x' is already a state", "initial: {x: x0}"},
                  {"parameters: {distance: 1}", ":1:14:", "reserved", "another name"},
                  {"parameters: {patch_area: 1}", ":1:14:", "reserved", "another name"},
                  {"model: {derivatives: {x: K - x/Ka}}\nparameters: {K: 1}", ":1:32:", "unknown name 'Ka'", "'K'?"},
                  {"parameters: {a: b, b: a}", ":1:14:", "a -> b -> a", "Remove the circular definition"},
                  {"initial: {x: 1, y: 2}", ":1:17:", "unknown name 'y'", "Choose from x"}});
}

TEST_F(Scenario, ChecksWhatAValueMayDependOn) {
  expect_refused({{"time: {end: T}\nsweep: {T: [1, 2]}", ":1:13:", "a swept parameter", "fix that parameter"},
                  {"measures: {m: x}", ":1:15:", "at what time", "final(x)"},
                  {"parameters: {r: x}", ":1:17:", "the states", "'define'"},
                  {"model: {derivatives: {x: final(x)}}", ":1:26:", "a whole run", "'measures'"}});
}

TEST_F(Scenario, ChecksRangesInEveryRunAndPatch) {
  expect_refused({{"migration: [{kind: pulsed, period: 1, share: s}]\nsweep: {s: [0.5, 2]}",
                   ":1:46:", "is 2 when s = 2", "from 0 to 1"},
                  {"patches: {names: [A, B]}\nmigration: [{kind: continuous, rate: [1, -1]}]", ":2:38:", "in patch B",
                   "0 or more"},
                  {"patches: {chain: 3}\ninitial: {x: [1, 2]}", ":2:14:", "2 values, for 3 patches", "'sweep'"},
                  {"patches: {chain: 9}\ninitial: {x: sin(patch.index)}", ":2:14:", "in patch 4", "0 or more"},
                  {"patches: {chain: 9}\ninitial: {x: sqrt(patch.index - 2)}", ":2:14:", "not a number", "finite"},
                  {"patches: {chain: 2.5}", ":1:18:", "is 2.5", "whole number"}});
}

TEST_F(Scenario, ExplainsMistakesInYaml) {
  expect_refused({{"time:\n\tend: 1", ":2:1:", "tab", "spaces"},
                  {"parameters: {r: 0,5}", ":1:18:", "decimal comma", "0.5"},
                  {"sweep: {r: [0,5, 1,5]}", ":1:14:", "decimal comma", "0.5"},
                  {"parameters:\n  r: 0,5", ":2:7:", "unexpected ','", "0.5"},
                  {"parameters: {r:1}", ":1:14:", "a key with no value", "a colon and a space"},
                  {"parameters: {r: 1", "s.yaml:", "still open", "Add its }"},
                  {"initial: {x: !y}", ":1:14:", "'!'", "not x"},
                  {"parameters: {<<: {r: 1}}", ":1:14:", "merge keys", "Write the keys out"},
                  {"title: a\n---\ntitle: b", ":3:1:", "second document", "'---'"},
                  {"parameters: &p {r: *p}", ":1:20:", "inside the value", "Write the value out"}});
}

TEST_F(Scenario, RefusesWhatIsPastALimitAtOnce) {
  std::string aliases = "title: &a0 [1, 1]";
  for (int i = 1; i < 40; ++i) {
    const std::string before = "*a" + std::to_string(i - 1);
    aliases += fmt::format("\nk{0}: &a{0} [{1}, {1}]", i, before);
  }
  expect_refused({{aliases, "s.yaml:", "aliases expand", "'parameters'"},
                  {"title: " + repeated("[", 100'000), ":1:", "levels of nesting", "Close each"},
                  {"title:\n  " + repeated("- ", 1000) + "1", ":2:", "levels of nesting", "so many"},
                  {"initial: {x: " + repeated("(", 10'000) + "}", ":1:", "levels of brackets", "'define'"},
                  {"patches: {chain: 1e9}", ":1:18:", "limit of 50,000,000", "smaller"},
                  {"patches: {grid: [1e5, 1e5]}", ":1:17:", "limit of 50,000,000", "coarser"},
                  {"record: {every: 1e-12}", ":1:17:", "past the limit", "less often"},
                  {"migration: [{kind: pulsed, rate: 1, period: 1e-12}]", ":1:45:", "between pulses", "the limit"},
                  {"events: [" + repeated("{at: 1, stop: true}, ", limits::entries + 1) + "]", ":1:9:", "500", "Join"},
                  {"patches: {grid: [500, 500]}\nlinks: {kernel: 1}", ":2:17:", "about 62,499,750,000", "'within'"}});
}

}  // namespace
}  // namespace archipel::test
