#include "sweep/sweep.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "scenario/read.hpp"
#include "sweep/sheet.hpp"

namespace archipel {
namespace {

using testing::Each;

/// Keeps the values, and how they arrived.
struct Ledger : Sink {
  Ledger(const std::vector<Array>& arrays, std::size_t runs) {
    for (const Array& array : arrays) {
      values.emplace_back(runs * array.run_size());
      writes.emplace_back(runs * array.run_size());
    }
  }

  void write(std::size_t array, std::size_t offset, std::span<const double> piece) override {
    const std::scoped_lock lock(mutex);
    order.push_back(array);
    if (array == 0) longest = std::max(longest, piece.size());
    for (std::size_t i = 0; i < piece.size(); ++i) {
      values[array].at(offset + i) = piece[i];
      ++writes[array].at(offset + i);
    }
  }

  std::mutex mutex;
  std::vector<std::vector<double>> values;
  std::vector<std::vector<int>> writes;
  std::vector<std::size_t> order;
  std::size_t longest = 0;  ///< Of the pieces of the first array.
};

std::vector<Array> arrays_with(std::size_t species, std::size_t slots, std::size_t rows) {
  return {{.kind = Array::Kind::variable, .species = species, .slots = slots, .rows = rows},
          {.kind = Array::Kind::measure, .species = species, .rows = rows},
          {.kind = Array::Kind::status}};
}

/// Gives each value its own position in the whole array, slot by slot as a run does.
void fill(Sheet& sheet, const std::vector<Array>& arrays, std::size_t run) {
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const Array& array = arrays[i];
    for (std::size_t slot = 0; slot < array.slot_count(); ++slot) {
      for (std::size_t s = 0; s < array.species_count(); ++s) {
        double* first = sheet.place(run, i, s, slot);
        std::iota(first, first + array.row_count(),
                  static_cast<double>(run * array.run_size() + (s * array.slot_count() + slot) * array.row_count()));
      }
    }
  }
  sheet.finish(run, {}, {});
  if (sheet.is_free()) sheet.flush();
}

void expect_all_in_place(const Ledger& ledger) {
  for (std::size_t array = 0; array < ledger.values.size(); ++array) {
    std::vector<double> positions(ledger.values[array].size());
    std::iota(positions.begin(), positions.end(), 0.0);
    EXPECT_TRUE(ledger.values[array] == positions) << array;
    EXPECT_EQ(std::ranges::count(ledger.writes[array], 1), std::ssize(positions)) << array;
  }
}

TEST(Sheet, WritesSmallRunsTogetherWhenTheLastEnds) {
  const std::vector<Array> arrays = arrays_with(2, 5, 3);
  Ledger ledger(arrays, 5);
  Sheet sheet(arrays, ledger);
  ASSERT_GT(sheet.most_runs(), 100U);
  sheet.open({2, 3});
  fill(sheet, arrays, 4);
  fill(sheet, arrays, 2);
  EXPECT_FALSE(sheet.is_free());
  EXPECT_THAT(ledger.order, testing::IsEmpty());
  fill(sheet, arrays, 3);
  EXPECT_TRUE(sheet.is_free());
  EXPECT_THAT(ledger.order, testing::ElementsAre(0, 1, 2));

  sheet.open({0, 2});
  fill(sheet, arrays, 1);
  fill(sheet, arrays, 0);
  expect_all_in_place(ledger);
}

TEST(Sheet, PassesALargeRunOnInWindows) {
  for (const std::vector<Array>& arrays :
       {arrays_with(0, 100'003, 0), arrays_with(3, 1009, 37), arrays_with(2, 3, 40'000), arrays_with(100, 1025, 1)}) {
    Ledger ledger(arrays, 2);
    Sheet sheet(arrays, ledger);
    ASSERT_EQ(sheet.most_runs(), 1U);
    for (const std::size_t run : {1U, 0U}) {
      sheet.open({run, 1});
      fill(sheet, arrays, run);
      EXPECT_EQ(ledger.order.back(), 2U) << "the status comes last";
    }
    expect_all_in_place(ledger);
    EXPECT_LE(ledger.longest, 40'000U);
  }
}

/// x = a t, until it passes 1.
Description lines(const std::string& keys) {
  return describe(draft_of(source_from_text("scenario", R"(
model: {derivatives: {x: a}}
events: {when: x > 1, stop: true}
initial: {x: 0}
time: {end: 1}
)" + keys)));
}

void expect_lines(const Description& description, std::size_t threads) {
  const std::vector<Array> arrays = arrays_of(description);
  Ledger ledger(arrays, description.runs());
  const Summary summary = sweep(description, arrays, ledger, {threads});
  for (const std::vector<int>& writes : ledger.writes) EXPECT_EQ(std::ranges::count(writes, 1), std::ssize(writes));
  const std::vector<double>& times = description.recording.times;
  for (std::size_t i = 0; i < ledger.values[0].size(); ++i) {
    const double exact = description.input(0, i / times.size()) * times[i % times.size()];
    const double x = ledger.values[0][i];
    ASSERT_TRUE(exact > 1 ? std::isnan(x) : std::abs(x - exact) < 1e-10) << i << ": " << x << " for " << exact;
  }
  EXPECT_EQ(summary.count(Status::ok), description.runs() / 2);
  EXPECT_EQ(summary.count(Status::stopped), description.runs() / 2);
}

TEST(Sweep, WritesEveryValueOnceOnAnyNumberOfThreads) {
  const Description description = lines("sweep: {a: {from: 0.1, to: 1.9, count: 1000}}\nrecord: {at: [0, 0.77, 1]}");
  for (const std::size_t threads : {1U, 2U, 7U}) expect_lines(description, threads);
}

TEST(Sweep, PadsALongRunThatStopsAcrossItsWindows) {
  expect_lines(lines("sweep: {a: [0.3, 3.7, 0.9, 1.3]}\nrecord: {every: 1/70001}"), 1);
}

TEST(Sweep, ReportsProgressAndCanBeCalledOff) {
  const Description description = lines("sweep: {a: {from: 0.1, to: 0.9, count: 200}}\nrecord: {every: 0.001}");
  const std::vector<Array> arrays = arrays_of(description);
  Ledger whole(arrays, description.runs());
  std::vector<double> shares;
  sweep(description, arrays, whole, {1, [&](double share) { shares.push_back(share); }});
  EXPECT_THAT(shares, testing::AllOf(testing::Not(testing::IsEmpty()), Each(testing::Gt(0)), Each(testing::Le(1))));
  EXPECT_TRUE(std::ranges::is_sorted(shares));

  Ledger part(arrays, description.runs());
  EXPECT_THROW(sweep(description, arrays, part, {2, [](double /*share*/) { throw std::domain_error("enough"); }}),
               std::domain_error);
  EXPECT_THAT(part.writes.back(), testing::Contains(0));
}

TEST(Sweep, EndsWhenItsSinkFails) {
  struct Full : Sink {
    void write(std::size_t /*array*/, std::size_t /*offset*/, std::span<const double> /*values*/) override {
      throw std::length_error("full");
    }
  } full;
  const Description description = lines("sweep: {a: {from: 0.1, to: 0.9, count: 200}}");
  EXPECT_THROW(sweep(description, arrays_of(description), full, {3}), std::length_error);
}

}  // namespace
}  // namespace archipel
