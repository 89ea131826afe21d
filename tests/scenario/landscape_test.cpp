#include <numbers>

#include "scenario/reading_fixture.hpp"

namespace archipel::test {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* sites = "site,x,y,area (ha),n\nA,0,0,1,5\nB,3,4,10,NA\nC,0,12,100,7\n";
constexpr const char* map =
    "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 50\ndx 3\ndy 4\nNODATA_value -1\n5 -1 7\n6 0 8\n";
const std::string placed = "patches: {table: sites.csv, id: site, position: {x: x, y: y}}\n";

TEST_F(Scenario, AKernelWeighsEachOrderedPairWithinReach) {
  write("sites.csv", sites);
  const std::string sum = "initial: {x: incoming(1)}\n";
  EXPECT_THAT(start_of(placed + sum + "links: {kernel: distance, within: 5}"), ElementsAre(5, 5, 0));
  EXPECT_THAT(start_of(placed + sum + "links: {kernel: from.'area (ha)' + k*to.index}\nparameters: {k: 1000}"),
              ElementsAre(2110, 4101, 6011));
  EXPECT_THAT(start_of("patches: {ring: 5}\nlinks: {kernel: distance}\ninitial: {x: incoming(patch.index == 1)}"),
              ElementsAre(0, 1, 2, 2, 1));
  EXPECT_THAT(read(placed + sum + "links: {kernel: 1, within: 1}").warnings, Contains(HasSubstr("gives no links")));
}

TEST_F(Scenario, LongitudesAndLatitudesGiveKilometres) {
  write("s.csv", "lon,lat\n179.5,0\n-179.5,0\n0,90\n");
  const double degree = 6371 * std::numbers::pi / 180;
  EXPECT_THAT(start_of("patches: {table: s.csv, position: {lon: lon, lat: lat}}\nlinks: {kernel: distance}\n"
                       "initial: {x: incoming(patch.index == 1)}"),
              ElementsAre(0, DoubleNear(degree, 1e-9), DoubleNear(90 * degree, 1e-9)));
  expect_refused(
      {{"patches: {table: s.csv, position: {lon: lat, lat: lon}}", "s.csv:2:1:", "not a latitude", "swapped"}});
}

TEST_F(Scenario, AKernelHasTheSamePairsInAllRuns) {
  write("sites.csv", sites);
  const std::string swept = placed + "links: {kernel: exp(-a*distance)}\nsweep: {a: [1, 2]}\n";
  EXPECT_EQ(read(swept, {"a=1"}).landscape.links->count(), 6);
  EXPECT_EQ(read(swept).landscape.links->count(), 6);
  expect_refused(
      {{placed + "links: {kernel: 1, within: a}\nsweep: {a: [1, 2]}", ":2:28:", "a swept parameter", "pairs"},
       {placed + "links: {kernel: x}", ":2:17:", "the states", ""},
       {placed + "links: {kernel: patch.n}", ":2:17:", "unknown name 'patch.n'", "from.COLUMN"},
       {placed + "links: {kernel: to.n}", "sites.csv:3:10:", "missing value", "skip_gaps: [n]"},
       {placed + "links: {kernel: k}\nparameters: {k: [1, 2, 3]}", ":2:17:", "differs between", "to.COLUMN"},
       {placed + "links: {kernel: k}\nparameters: {k: patch_sum(incoming(1))}", ":3:27:", "'incoming'", ""},
       {placed + "links: {kernel: 6 - distance}", ":2:17:", "-6 from patch C to patch A", "0 or more"},
       {"patches: {count: 2}\nlinks: {kernel: 1}", ":2:17:", "where the patches are", "position"}});
}

TEST_F(Scenario, IncomingUsesTheLinksOfTheLandscape) {
  EXPECT_THAT(start_of("patches: {chain: 3}\ninitial: {x: incoming(patch.index)}"), ElementsAre(2, 4, 2));
  const std::string linked = "patches: {count: 2}\nlinks: {list: [[1, 2]]}\n";
  EXPECT_THAT(read(linked + "initial: {x: incoming(1)}").warnings, IsEmpty());
  EXPECT_THAT(read(linked).warnings, ElementsAre(HasSubstr("uses these links")));
  EXPECT_THAT(read("patches: {count: 2}\ninitial: {x: incoming(1)}").warnings, ElementsAre(HasSubstr("no links")));
}

TEST_F(Scenario, ARastersPatchesAreItsHabitatCells) {
  write("map.asc", map);
  const std::string all = "patches: {raster: map.asc}\n";
  const std::string dry = "patches: {raster: map.asc, habitat: patch.value > 0}\n";
  EXPECT_THAT(start_of(all + "initial: {x: patch.value}"), ElementsAre(5, 7, 6, 0, 8));
  EXPECT_THAT(start_of(dry + "initial: {x: 10*patch.row + patch.col}"), ElementsAre(11, 13, 21, 23));
  EXPECT_THAT(start_of(dry + "initial: {x: patch.x + patch.y}"), ElementsAre(157.5, 163.5, 153.5, 159.5));
  EXPECT_THAT(start_of(dry + "initial: {x: incoming(patch.value)}"), ElementsAre(6, 8, 5, 7));
  EXPECT_THAT(start_of("patches: {raster: map.asc, neighbours: 8}\ninitial: {x: incoming(1)}"),
              ElementsAre(2, 2, 2, 4, 2));
  EXPECT_THAT(start_of(all + "links: {kernel: distance, within: 5}\ninitial: {x: incoming(patch.value == 0)}"),
              ElementsAre(5, 5, 3, 0, 3));
  expect_refused({{"patches: {raster: map.asc, habitat: patch.value == 1}", ":1:37:", "no cell", "0, 5, 6, 7 and 8"},
                  {"patches: {raster: map.asc, habitat: value > 1}", ":1:37:", "unknown name", "patch.value"},
                  {"patches: {raster: map.asc, habitat: 7}", ":1:37:", "the same in every cell", "patch.value =="}});
}

TEST_F(Scenario, RowsThatAreLeftOutTakeTheirLinksAndRenumberNothing) {
  write("sites.csv", sites);
  write("links.csv", "a,b,w\n1,2,1\n1,3,2\n3,1,\n");
  write("matrix.csv", "0,NA,2\nNA,NA,NA\n0,1,0\n");
  const std::string kept = "patches: {table: sites.csv, skip_gaps: n}\ninitial: {x: incoming(patch.n)}\n";
  for (const char* links : {"links: {list: [[1, 2], [1, 3, 2]]}", "links: {matrix: matrix.csv, source: rows}",
                            "links: {table: links.csv, from: a, to: b, weight: w, skip_gaps: [w]}"}) {
    EXPECT_THAT(start_of(kept + links), ElementsAre(0, 10)) << links;
  }
  EXPECT_THAT(read(kept).landscape.patches.ids.all(), ElementsAre("1", "3"));
  EXPECT_THAT(read(kept).warnings, Contains(HasSubstr("leaves out 1 of the 3 rows")));
}

TEST_F(Scenario, AMatrixsLabelsAreIdsWhereverTheyCanBe) {
  const auto scenario = [&](const std::string& ids, const std::string& matrix) {
    write("m.csv", matrix);
    return "patches: {names: [" + ids + "]}\nlinks: {matrix: m.csv, source: rows}\ninitial: {x: incoming(1)}";
  };
  for (const auto& [ids, matrix] :
       std::vector<std::pair<std::string, std::string>>{{"2, 0, 1", ",0,1,2\n0,0,5,0\n1,0,0,7\n2,0,0,0\n"},
                                                        {"V3, V1, V2", "V1,V2,V3\n0,5,0\n0,0,7\n0,0,0\n"},
                                                        {"3, 1, 2", "X1,X2,X3\n0,5,0\n0,0,7\n0,0,0\n"}}) {
    EXPECT_THAT(start_of(scenario(ids, matrix)), ElementsAre(7, 0, 5)) << ids;
    EXPECT_THAT(read(scenario(ids, matrix)).warnings, ElementsAre(HasSubstr("If they only count"))) << ids;
  }
  EXPECT_THAT(start_of(scenario("C, A, B", ",A,B,C\n1,0,5,0\n2,0,0,7\n3,0,0,0\n")), ElementsAre(7, 0, 5));
  EXPECT_THAT(start_of(scenario("A, B, C", ",0,1,2\n0,0,5,0\n1,0,0,7\n2,0,0,0\n")), ElementsAre(0, 5, 7));
  EXPECT_THAT(read(scenario("1, 2, 3", ",3,1,2\n1,0,5,0\n2,0,0,7\n3,0,0,0\n")).warnings,
              ElementsAre(HasSubstr("count the rows")));
  EXPECT_THAT(read(scenario("1, 2", ",1,2\n1,0,5\n2,0,0\n")).warnings, IsEmpty());
}

TEST_F(Scenario, ACodePageIsNamedOrElseItsGuessIsShown) {
  write("s.csv", "site\nPlze\xF2\n");
  EXPECT_THAT(read("patches: {table: s.csv, id: site}").warnings, ElementsAre(HasSubstr("which gives 'Plzeò'")));
  const Description named = read("patches: {table: s.csv, id: site, encoding: cp1250}");
  EXPECT_THAT(named.landscape.patches.ids.all(), ElementsAre("Plzeň"));
  EXPECT_THAT(named.warnings, IsEmpty());
  expect_refused({{"patches: {table: s.csv, encoding: czech}", ":1:35:", "unknown encoding", "windows-1250"}});
}

TEST_F(Scenario, ASampleTableIsReadLikeAnyOther) {
  write("runs.csv", "\"\",\"R\",\"k\"\n\"1\",1,10\n\"2\",NA,20\n\"3\",3,30\n");
  const Description sampled = read("model: logistic\nsample: {table: runs.csv, skip_gaps: [R]}");
  EXPECT_EQ(sampled.run_name(1), "r = 3, K = 30");
  EXPECT_THAT(sampled.warnings, Contains(HasSubstr("'k' is taken to mean 'K'")));
}

TEST_F(Scenario, LikelySlipsAboutPlacesAreNamed) {
  write("s.csv", "index,lon,lat\n100000,1,2\n");
  write("map.asc", map);
  EXPECT_THAT(read("patches: {table: s.csv, position: {x: lon, y: lat}}\ninitial: {x: patch.index}").warnings,
              ElementsAre(HasSubstr("on a plane"), HasSubstr("counts the rows")));
  EXPECT_THAT(read("patches: {names: [“A, b”, B]}").landscape.patches.ids.all(), ElementsAre("A, b", "B"));
  expect_refused({{"patches: {raster: map.asc, habitat: patch.value == 5 or 6}", ":1:57:", "a number alone", "in full"},
                  {"patches: {table: s.csv, id: index}\ninitial: {x: {1e+05: 1}}", ":2:15:", "no patch", "'100000'"}});
}

TEST_F(Scenario, ARowOfTotalsEarnsAWarning) {
  write("sites.csv", "site,n\nA,1\nB,2\nTotal,3\n");
  EXPECT_THAT(read("patches: {table: sites.csv}").warnings, ElementsAre(HasSubstr("sites.csv:4: the row 'Total'")));
}

TEST_F(Scenario, DatesCountAsDaysFromTheFirstRow) {
  write("rain.csv", "day,mm\n01/02/2020,NA\n02/02/2020,2\n01/03/2020,30\n");
  const std::string text =
      "model: {derivatives: {x: rain}}\ntime: {start: 1, end: 29}\n"
      "parameters: {rain: {table: rain.csv, time: day, value: mm, skip_gaps: [mm]";
  EXPECT_THAT(values_of(read(text + ", dates: day-first}}").dynamics.states[0].law, 11), ElementsAre(12));
  expect_refused({{text + "}}", "rain.csv:3:1:", "which is the day and which is the month", "dates: day-first"}});
}

}  // namespace
}  // namespace archipel::test
