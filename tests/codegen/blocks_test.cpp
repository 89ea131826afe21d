// Kernels whose results are known in closed form.
#include <cmath>
#include <limits>
#include <set>

#include "codegen/shapes.hpp"
#include "platform/processor.hpp"

namespace archipel::test {
namespace {

using Blocks = OnShape;
using Numbers = std::vector<double>;
INSTANTIATE_TEST_SUITE_P(, Blocks, all_shapes(), shape_name);

constexpr Mask odd_lanes = 0xAAAAAAAAAAAAAAAA;

TEST_P(Blocks, AssignmentsHappenAtOnce) {
  Program program;
  const Expr x = program.field(3);
  const Expr y = program.field(3);
  const Expr z = program.field(2);
  const Expr total = program.field();
  const auto from_the_left = std::make_shared<Inflows>(Inflows{{0, 1, 2, 3}, {2, 0, 1}, {1, 1, 1}});
  Block block;
  block.set({total, x, y, z}, {over_rows(Op::patch_sum, x), y + total, link_sum(from_the_left, y) + x,
                               z * over_rows(Op::patch_max, y) + total});
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  const std::size_t lane = lanes.count() - 1;
  write(lanes, x, lane, {1, 2, 3});
  write(lanes, y, lane, {10, 20, 30});
  write(lanes, z, lane, {1, 2});
  lanes.at(total, lane) = 0.5;
  lanes.run(kernel, lanes.all());
  EXPECT_EQ(read(lanes, x, lane), (Numbers{10.5, 20.5, 30.5}));
  EXPECT_EQ(read(lanes, y, lane), (Numbers{31, 12, 23}));
  EXPECT_EQ(read(lanes, z, lane), (Numbers{30.5, 60.5}));
  EXPECT_EQ(lanes.at(total, lane), 6);
}

TEST_P(Blocks, AFlagIsSetWhereAnyRowMeetsItsConditionAndKeptInMaskedLanes) {
  Program program;
  const Expr x = program.field(3);
  const Flag high = program.flag();
  const Flag always = program.flag();
  Block block;
  block.set(x, 0.0);
  block.mark(high, x > 1.0);
  block.mark(always, 1.0);
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) lanes.rows(x, lane)[lane % 3] = 2;
  lanes.run(kernel, lanes.all());
  EXPECT_EQ(lanes.where(high, lanes.all()), lanes.all());
  lanes.run(kernel, lanes.all() & ~odd_lanes);
  EXPECT_EQ(lanes.where(high, lanes.all()), lanes.all() & odd_lanes);
  EXPECT_EQ(lanes.where(always, lanes.all()), lanes.all());
}

TEST_P(Blocks, KernelsShareAFlag) {
  Program program;
  const Flag flag = program.flag();
  Block raise;
  raise.mark(flag, 1.0);
  Block lower;
  lower.set(program.field(), 1.0);
  lower.mark(flag, program.field() > 1.0);
  const Kernel raising = program.add(raise, use());
  const Kernel lowering = program.add(lower, use());
  const Code code(program, shape());
  Lanes lanes(code);
  lanes.run(raising, lanes.all());
  lanes.run(lowering, only(0));
  EXPECT_EQ(lanes.where(flag, lanes.all()), lanes.all() & ~only(0));
}

TEST_P(Blocks, ALookupTakesTheNewValueAtAKnot) {
  Program program;
  const Expr x = program.field(5);
  Block block;
  block.set(x, lookup({{1, 2}, {10, 20, 30}}, x));
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  write(lanes, x, lanes.count() - 1, {-5, 1, 1.5, 2, 9});
  lanes.run(kernel, lanes.all());
  EXPECT_EQ(read(lanes, x, lanes.count() - 1), (Numbers{10, 20, 20, 30, 30}));
}

struct Calls {
  mutable std::multiset<std::pair<std::size_t, std::size_t>> lanes_and_rows;
};

double digits(const void* context, std::size_t index, std::size_t lane, std::size_t row, const double* args) {
  static_cast<const Calls*>(context)->lanes_and_rows.emplace(lane, row);
  return static_cast<double>(lane * 100000 + index * 10000 + row * 1000) + args[0] * 100 + args[1] * 10 + args[2];
}

TEST_P(Blocks, ACallbackIsAskedOnceInEachActiveLaneAndRow) {
  Program program;
  const Expr x = program.field(2);
  Block block;
  block.set(x, x + verbatim({.op = Op::callback,
                             .args = {x, x > 3.0, 9.0},
                             .index = 7,
                             .data = std::make_shared<Callback>(Callback{digits})}));
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  const Calls calls;
  Lanes lanes(code, &calls);
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) write(lanes, x, lane, {3, 4});
  lanes.run(kernel, lanes.all() & ~odd_lanes);
  Calls expected;
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) {
    const auto base = static_cast<double>(lane * 100000);
    EXPECT_EQ(read(lanes, x, lane), lane % 2 == 0 ? (Numbers{base + 70312, base + 71423}) : (Numbers{3, 4}));
    if (lane % 2 == 0) expected.lanes_and_rows.insert({{lane, 0}, {lane, 1}});
  }
  EXPECT_EQ(calls.lanes_and_rows, expected.lanes_and_rows);
}

TEST_P(Blocks, TheRoughRootIsWithinSevenPercent) {
  constexpr std::size_t count = 500;
  Program program;
  const Expr x = program.field(count);
  Block block;
  block.set(x, apply(Op::rough_root, {x}));
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  const Numbers logarithms = Random(1).numbers(count, -700, 700);
  for (std::size_t row = 0; row < count; ++row) lanes.rows(x, 0)[row] = std::exp(logarithms[row]);
  lanes.run(kernel, only(0));
  for (std::size_t row = 0; row < count; ++row) {
    ASSERT_NEAR(lanes.rows(x, 0)[row] / std::exp(-logarithms[row] / 16), 1, 0.07);
  }
}

TEST(Program, AnEmptyBlockIsAKernelThatDoesNothing) {
  Program program;
  const Expr x = program.field();
  Block block;
  block.set(x, x);
  const Kernel kernel = program.add(block);
  EXPECT_FALSE(kernel);
  const Code code(program, {available_instructions().front()});
  Lanes lanes(code);
  lanes.fill(x, lanes.all(), 4);
  lanes.run(kernel, lanes.all());
  EXPECT_EQ(lanes.at(x, 0), 4);
}

TEST(Program, AValueMustFitItsField) {
  Program program;
  Block block;
  EXPECT_THROW(block.set(program.field(), program.field(2)), std::logic_error);
  EXPECT_THROW(block.set(program.field(3), program.field(2)), std::logic_error);
  EXPECT_THROW(block.set(time_symbol(), 1.0), std::logic_error);
}

TEST(FlushToZero, HoldsWhileItLives) {
  const volatile double least = std::numeric_limits<double>::min();
  volatile double half = 1;
  {
    const FlushToZero flush;
    half = least / 2;
  }
  EXPECT_EQ(half, 0);
  EXPECT_GT(least / 2, 0);
}

}  // namespace
}  // namespace archipel::test
