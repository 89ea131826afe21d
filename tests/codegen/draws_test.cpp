// Random numbers made in registers, against those of random/philox.hpp, and those against the published answers.
#include <bit>
#include <cmath>

#include "codegen/shapes.hpp"
#include "random/philox.hpp"

namespace archipel::test {
namespace {

// The vectors for philox4x32 with 10 rounds in the file kat_vectors of Random123, the library of the paper's authors.
TEST(Philox, GivesThePublishedAnswers) {
  using Bits = std::array<std::uint64_t, 2>;
  EXPECT_EQ(random_bits(0, {0, 0, 0, 0}), (Bits{0x6627e8d5'e169c58d, 0xbc57ac4c'9b00dbd8}));
  EXPECT_EQ(random_bits(0xffffffff'ffffffff, {0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff}),
            (Bits{0x408f276d'41c83b0e, 0xa20bc7c6'6d5451fd}));
  EXPECT_EQ(random_bits(0x299f31d0'a4093822, {0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}),
            (Bits{0xd16cfe09'94fdcceb, 0x5001e420'24126ea1}));
}

TEST(Philox, GivesEachOriginItsOwnPairs) {
  const std::vector<double> origins = Random(1).numbers(11, 0, 1);
  std::vector<double> first(origins.size());
  std::vector<double> second(origins.size());
  for (const std::uint32_t pair : {0U, 1U, 1000U}) {
    uniform_pairs(origins, pair, first.data(), second.data());
    for (std::size_t i = 0; i < origins.size(); ++i) {
      const auto [one, other] = random_bits(std::bit_cast<std::uint64_t>(origins[i]), {2 * pair, 0, 0, 0});
      EXPECT_EQ(first[i], uniform_of(one));
      EXPECT_EQ(second[i], uniform_of(other));
    }
  }
}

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
