#include "sweep/sweep.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "scenario/read.hpp"
#include "sweep/output_buffer.hpp"

namespace archipel {
namespace {

using testing::Each;

/// Keeps the values, and how they arrived.
struct CountingSink : Sink {
  CountingSink(const std::vector<Array>& arrays, std::size_t runs) {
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
void fill(OutputBuffer& buffer, const std::vector<Array>& arrays, std::size_t run) {
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const Array& array = arrays[i];
    for (std::size_t slot = 0; slot < array.slot_count(); ++slot) {
      for (std::size_t s = 0; s < array.species_count(); ++s) {
        double* first = buffer.place(run, i, s, slot);
        std::iota(first, first + array.row_count(),
                  static_cast<double>(run * array.run_size() + (s * array.slot_count() + slot) * array.row_count()));
      }
    }
  }
  buffer.finish(run, {}, {});
  if (buffer.is_free()) buffer.flush();
}

void expect_all_in_place(const CountingSink& counted) {
  for (std::size_t array = 0; array < counted.values.size(); ++array) {
    std::vector<double> positions(counted.values[array].size());
    std::iota(positions.begin(), positions.end(), 0.0);
    EXPECT_TRUE(counted.values[array] == positions) << array;
    EXPECT_EQ(std::ranges::count(counted.writes[array], 1), std::ssize(positions)) << array;
  }
}

TEST(OutputBuffer, WritesSmallRunsTogetherWhenTheLastEnds) {
  const std::vector<Array> arrays = arrays_with(2, 5, 3);
  CountingSink counted(arrays, 5);
  OutputBuffer buffer(arrays, counted);
  ASSERT_GT(buffer.most_runs(), 100U);
  buffer.open({2, 3});
  fill(buffer, arrays, 4);
  fill(buffer, arrays, 2);
  EXPECT_FALSE(buffer.is_free());
  EXPECT_THAT(counted.order, testing::IsEmpty());
  fill(buffer, arrays, 3);
  EXPECT_TRUE(buffer.is_free());
  EXPECT_THAT(counted.order, testing::ElementsAre(0, 1, 2));

  buffer.open({0, 2});
  fill(buffer, arrays, 1);
  fill(buffer, arrays, 0);
  expect_all_in_place(counted);
}

TEST(OutputBuffer, PassesALargeRunOnInWindows) {
  for (const std::vector<Array>& arrays :
       {arrays_with(0, 100'003, 0), arrays_with(3, 1009, 37), arrays_with(2, 3, 40'000), arrays_with(100, 1025, 1)}) {
    CountingSink counted(arrays, 2);
    OutputBuffer buffer(arrays, counted);
    ASSERT_EQ(buffer.most_runs(), 1U);
    for (const std::size_t run : {1U, 0U}) {
      buffer.open({run, 1});
      fill(buffer, arrays, run);
      EXPECT_EQ(counted.order.back(), 2U) << "the status comes last";
    }
    expect_all_in_place(counted);
    EXPECT_LE(counted.longest, 40'000U);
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
  CountingSink counted(arrays, description.runs());
  const Summary summary = sweep(description, arrays, counted, {threads});
  for (const std::vector<int>& writes : counted.writes) EXPECT_EQ(std::ranges::count(writes, 1), std::ssize(writes));
  const std::vector<double>& times = description.recording.times;
  for (std::size_t i = 0; i < counted.values[0].size(); ++i) {
    const double exact = description.input(0, i / times.size()) * times[i % times.size()];
    const double x = counted.values[0][i];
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
  CountingSink whole(arrays, description.runs());
  std::vector<double> shares;
  sweep(description, arrays, whole, {1, [&](double share) { shares.push_back(share); }});
  EXPECT_THAT(shares, testing::AllOf(testing::Contains(testing::Gt(0)), Each(testing::Ge(0)), Each(testing::Le(1))));
  EXPECT_TRUE(std::ranges::is_sorted(shares));

  CountingSink part(arrays, description.runs());
  const auto stop_once_begun = [](double share) {
    if (share > 0) throw std::domain_error("enough");
  };
  EXPECT_THROW(sweep(description, arrays, part, {2, stop_once_begun}), std::domain_error);
  EXPECT_THAT(part.writes.back(), testing::Contains(0));
}

TEST(Sweep, CanBeCalledOffWhileItCompiles) {
  const Description description = lines("sweep: {a: {from: 0.1, to: 0.9, count: 200}}");
  const std::vector<Array> arrays = arrays_of(description);
  CountingSink sink(arrays, description.runs());
  RunQueue queue(RunSet({0, description.runs()}));
  EXPECT_THROW(
      sweep(description, arrays, sink, {2, [](double /*share*/) { throw std::domain_error("enough"); }, &queue}),
      std::domain_error);
  EXPECT_EQ(queue.take(1, 1).first, 0U) << "a run had been taken";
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
