// Random numbers made in registers, against Random123's own.
#include <cmath>

#include "codegen/shapes.hpp"
#include "random/philox.hpp"

namespace archipel::test {
namespace {

class Draws : public OnShape {};

TEST_P(Draws, HaveTheBitsOfPhilox) {
  constexpr std::size_t rows = 50;
  const std::uint64_t key = key_of(1, 2);
  Program program;
  const Expr counters = program.field(4 * rows);
  const std::vector<Expr> words = slices(counters, rows);
  const Expr uniform = program.field(rows);
  const Expr exponential = program.field(rows);
  Block block;
  block.set(uniform, verbatim({.op = Op::uniform, .args = words, .index = key}));
  block.set(exponential, verbatim({.op = Op::exponential, .args = words, .index = key}));
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  const auto counter_at = [](std::size_t lane, std::size_t row) {
    const auto number = static_cast<std::uint32_t>(lane * rows + row);
    return Counter{number, ~number, number * 2654435761U, number % 2};
  };
  for_each_lane(lanes.all(), [&](std::size_t lane) {
    for (std::size_t i = 0; i < 4 * rows; ++i) lanes.rows(counters, lane)[i] = counter_at(lane, i % rows).at(i / rows);
  });

  lanes.run(kernel, lanes.all());

  for_each_lane(lanes.all(), [&](std::size_t lane) {
    for (std::size_t row = 0; row < rows; ++row) {
      const auto [first, second] = random_bits(key, counter_at(lane, row));
      EXPECT_EQ(lanes.rows(uniform, lane)[row], uniform_of(first));
      EXPECT_DOUBLE_EQ(lanes.rows(exponential, lane)[row], -std::log(uniform_of(second)));
    }
  });
}

INSTANTIATE_TEST_SUITE_P(, Draws, all_shapes(), shape_name);

}  // namespace
}  // namespace archipel::test
