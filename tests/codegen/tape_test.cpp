// Tapes against machine code, which must agree to the bit, and against closed forms.
#include <cmath>
#include <utility>

#include "codegen/shapes.hpp"
#include "expression/link_weights.hpp"

namespace archipel::test {
namespace {

std::vector<Shape> shapes_of_each_kind() {
  std::vector<Shape> shapes;
  for (const Instructions& set : available_instructions()) {
    shapes.insert(shapes.end(),
                  {{set}, {set, set.width, 2, 2}, {set, set.width, 1, 1, true}, {set, set.width, 2, 1, true}});
  }
  return shapes;
}

/// Every kind of operation, on the very fields that it overwrites.
Block mixed_block(Random& random, const std::vector<Expr>& fields, Flag flag) {
  const std::size_t rows = fields.front()->rows;
  std::vector<Expr> leaves = fields;
  leaves.push_back(column(random.numbers(rows, -1, 2)));
  std::vector<Expr> terms;
  for (std::size_t i = 0; i < least_weighted_terms + 3; ++i) terms.push_back(leaves[i % leaves.size()]);
  leaves.push_back(weighted_sum(random.numbers(terms.size(), -1, 1), terms));
  const Expr counter = apply(Op::floor, {100.0 * absolute(fields.front())});
  const Op law = random.one_in(2) ? Op::uniform : Op::exponential;
  const Expr drawn = verbatim({.op = law, .args = {counter, 1.0, 2.0, 3.0}, .index = random.bits()});
  std::vector<Op> operations = with_operations_across_rows(local_operations());
  operations.insert(operations.end(), {Op::multiply_add, Op::lookup, Op::add, Op::multiply, Op::link_sum});
  RandomExpressions draw(random, leaves, operations, rows);
  Block block;
  block.set(fields[0], draw(3) + drawn);
  block.set(fields[1], draw(3) + leaves.back());
  block.set(fields[2], over_rows(Op::patch_sum, draw(3)));
  block.set(fields[3], over_rows(Op::patch_sum, drawn * leaves.back()));
  block.mark(flag, draw(2) < fields.back());
  return block;
}

TEST(Tape, GivesTheBitsOfMachineCodeOnEveryShape) {
  Random random(5);
  for (const Shape& shape : shapes_of_each_kind()) {
    for (const std::size_t rows : {8U, 13U, 21U, 2051U}) {
      Program program;
      const std::vector<Expr> fields{program.field(rows), program.field(rows), program.field(), program.field()};
      const Block block = mixed_block(random, fields, program.flag());
      const Kernel compiled = program.add(block);
      const Kernel taped = program.add(block, Use::unknown);
      const Code code(program, shape);
      Lanes first(code);
      Lanes second(code);
      scramble(first, fields, random);
      for (std::size_t lane = 0; lane < first.count(); ++lane) second.set_contents(lane, first.contents(lane));
      const Mask mask = (first.all() & random.bits()) | 1;
      first.run(compiled, mask);
      second.run(taped, mask);
      ASSERT_FALSE(code.is_on_tape(compiled));
      ASSERT_TRUE(code.is_on_tape(taped));
      for (std::size_t lane = 0; lane < first.count(); ++lane) {
        ASSERT_TRUE(std::ranges::equal(first.contents(lane), second.contents(lane), same))
            << shape << ", " << rows << " rows, lane " << lane;
      }
    }
  }
}

/// Whole numbers, so that the sums are exact in any order.
void expect_weights_of_each_lane(const Shape& shape, Use use, Random& random) {
  constexpr std::size_t rows = 21;
  Inflows inflows = *random_inflows(random, rows);
  const std::size_t links = std::exchange(inflows.weights, {}).size();
  inflows.varying = std::make_shared<LinkWeights>(LinkWeights::Size{links}, LinkWeights::Sign::any, nullptr);
  Program program;
  const Expr x = program.field(rows);
  const Expr weights = program.field(links);
  Block block;
  block.set(
      x,
      verbatim({.op = Op::link_sum, .args = {x}, .index = weights->index, .data = std::make_shared<Inflows>(inflows)}));
  const Kernel kernel = program.add(block, use);
  const Code code(program, shape);
  Lanes lanes(code);
  std::vector<Column> expected(lanes.count(), Column(rows));
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) {
    for (std::size_t row = 0; row < rows; ++row) {
      lanes.rows(x, lane)[row] = static_cast<double>(row + lane);
      for (std::size_t k = inflows.starts[row]; k < inflows.starts[row + 1]; ++k) {
        lanes.rows(weights, lane)[k] = static_cast<double>(random.below(100));
        expected[lane][row] += lanes.rows(weights, lane)[k] * static_cast<double>(inflows.sources[k] + lane);
      }
    }
  }
  lanes.run(kernel, lanes.all());
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) EXPECT_EQ(read(lanes, x, lane), expected[lane]) << shape;
}

TEST(Tape, ReadsTheWeightsOfEachLaneAsMachineCodeDoes) {
  Random random(6);
  for (const Shape& shape : shapes_of_each_kind()) {
    for (const Use use : {Use::often, Use::unknown}) expect_weights_of_each_lane(shape, use, random);
  }
}

TEST(Tape, AKernelThatRunsOftenBecomesMachineCodeAndLosesNoRun) {
  constexpr std::size_t rows = 1000;
  constexpr double most_runs = 1e6;
  for (const Shape& shape : shapes_of_each_kind()) {
    Program program;
    const Expr x = program.field(rows);
    const Expr total = program.field();
    Block block;
    block.set({x, total}, {x + 1.0, over_rows(Op::patch_sum, x)});
    const Kernel kernel = program.add(block, Use::unknown);
    const Code code(program, shape);
    Lanes lanes(code);
    double runs = 0;
    for (; code.is_on_tape(kernel) && runs < most_runs; ++runs) lanes.run(kernel, lanes.all());
    EXPECT_GT(runs, 1);
    EXPECT_LT(runs, most_runs);
    lanes.run(kernel, lanes.all());
    EXPECT_EQ(read(lanes, x, 0), std::vector(rows, runs + 1));
    EXPECT_EQ(lanes.at(total, lanes.count() - 1), runs * rows);
  }
}

// The matrix min(i, j) is the product of two triangles of ones, so its factors hold nothing but ones.
TEST(Tape, ALargeBlockStartsOnTapeAndFactorisesAMatrix) {
  constexpr std::size_t n = 45;
  Program program;
  std::vector<Expr> fields;
  for (std::size_t i = 0; i < n * n; ++i) fields.push_back(program.field());
  std::vector<Expr> a = fields;
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k + 1; i < n; ++i) {
      a[i * n + k] = a[i * n + k] / a[k * n + k];
      for (std::size_t j = k + 1; j < n; ++j) a[i * n + j] = multiply_add(-a[i * n + k], a[k * n + j], a[i * n + j]);
    }
  }
  Block block;
  block.set(fields, a);
  const Kernel kernel = program.add(block);
  const Instructions& set = available_instructions().front();
  const Code code(program, {set, set.width});
  ASSERT_TRUE(code.is_on_tape(kernel));
  Lanes lanes(code);
  for (std::size_t i = 0; i < n * n; ++i)
    lanes.fill(fields[i], lanes.all(), static_cast<double>(1 + std::min(i / n, i % n)));
  lanes.run(kernel, only(1));
  for (const Expr& field : fields) ASSERT_EQ(lanes.at(field, 1), 1);
  EXPECT_EQ(lanes.at(fields.back(), 0), n);
}

}  // namespace
}  // namespace archipel::test
