// Compiled kernels against plain evaluation.
#include <cmath>
#include <limits>

#include "codegen/shapes.hpp"
#include "expression/rewrite.hpp"

namespace archipel::test {
namespace {

using RandomBlocks = OnShape;
INSTANTIATE_TEST_SUITE_P(, RandomBlocks, all_shapes(), shape_name);

constexpr double epsilon = std::numeric_limits<double>::epsilon();

std::uint64_t seed_of(const Shape& shape, Use use) {
  return shape.instructions.width * 10000 + shape.width * 1000 + shape.depth * 10 + (use == Use::seldom ? 0 : 1);
}

/// Overwrites the very fields that it reads.
Block random_block(Random& random, const std::vector<Expr>& fields, Flag flag) {
  const std::size_t rows = fields.front()->rows;
  std::vector<Expr> leaves = fields;
  leaves.push_back(column(random.numbers(rows, -1, 2)));
  std::vector<Op> operations = with_operations_across_rows(exact_operations());
  operations.insert(operations.end(), {Op::lookup, Op::add, Op::subtract, Op::multiply});
  RandomExpressions draw(random, leaves, operations, rows);
  Block block;
  for (const Expr& field : fields) {
    const Expr value = draw(4);
    block.set(field, field.by_patch() ? value : over_rows(Op::patch_sum, value));
  }
  block.mark(flag, draw(3) < fields.back());
  return block;
}

Point after(const Block& block, const Point& before) {
  Point point = before;
  for (const auto& [field, value] : block.assignments) {
    std::vector<double> values = values_at(value, before);
    values.resize(before.at(field).size(), values.front());
    point[field] = values;
  }
  return point;
}

void expect_as_evaluated(Lanes& lanes, Kernel kernel, const Block& block, const std::vector<Expr>& fields, Mask mask) {
  std::vector<Point> expected;
  const auto& [flag, condition] = block.marks.at(0);
  Mask flagged = lanes.where(flag, lanes.all() & ~mask);
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) expected.push_back(read(lanes, fields, lane));
  for_each_lane(mask, [&, test = condition](std::size_t lane) {
    if (value_at(test, expected[lane]) != 0) flagged |= only(lane);
    expected[lane] = after(block, expected[lane]);
  });
  lanes.run(kernel, mask);
  ASSERT_EQ(lanes.where(flag, lanes.all()), flagged) << condition;
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) {
    for (const auto& [field, value] : block.assignments) {
      const std::vector<double> found = read(lanes, field, lane);
      ASSERT_TRUE(std::ranges::equal(found, expected[lane].at(field), same))
          << value << "\nin lane " << lane << ((mask & only(lane)) != 0 ? "" : ", which is masked,") << " gave "
          << testing::PrintToString(found) << ", not " << testing::PrintToString(expected[lane].at(field));
    }
  }
}

TEST_P(RandomBlocks, ExactOperationsGiveTheEvaluatorsValuesInActiveLanesOnly) {
  Random random(seed_of(shape(), use()));
  Program program;
  const Flag flag = program.flag();
  std::vector<std::vector<Expr>> fields;
  std::vector<Kernel> kernels;
  for (std::size_t i = 0; i < 12; ++i) {
    const std::size_t rows = 1 + i % 6;
    fields.push_back({program.field(rows), program.field(rows), program.field(rows), program.field(), program.field()});
    kernels.push_back(program.add(random_block(random, fields.back(), flag), use()));
  }
  const Code code(program, shape());
  Lanes lanes(code);
  for (std::size_t i = 0; i < kernels.size(); ++i) {
    for (const Mask mask : {lanes.all(), lanes.all() & random.bits(), only(random.below(lanes.count()))}) {
      scramble(lanes, fields[i], random);
      expect_as_evaluated(lanes, kernels[i], program.entries()[i].block, fields[i], mask);
    }
  }
}

/// SLEEF promises 1 unit in the last place and the C library 2. A fused product saves one rounding, of the product.
void expect_close(const Expr& operation, const Point& point, const std::vector<double>& found) {
  const std::vector<double> expected = values_at(operation, point);
  const std::vector<double> product =
      operation.is(Op::multiply_add) ? values_at(operation[0] * operation[1], point) : std::vector<double>{0};
  for (std::size_t row = 0; row < found.size(); ++row) {
    if (same(found[row], expected[row])) continue;
    const double scale = std::abs(expected[row]) + std::abs(product[row % product.size()]);
    ASSERT_NEAR(found[row], expected[row], 3 * epsilon * scale + std::numeric_limits<double>::denorm_min())
        << operation;
  }
}

// A last bit can flip a comparison further up, so each operation is judged on the arguments that the kernel gave it.
TEST_P(RandomBlocks, EveryOperationOfAnExpressionIsRightToRounding) {
  constexpr std::size_t rows = 3;
  Random random(seed_of(shape(), use()));
  Program program;
  std::vector<Expr> fields{program.field(rows), program.field(rows), program.field()};
  std::vector<Op> operations = with_operations_across_rows(local_operations());
  operations.push_back(Op::multiply_add);
  RandomExpressions draw(random, fields, operations, rows);
  Block block;
  Rewriter stored;
  std::vector<std::pair<Expr, Expr>> steps;
  for (const Expr& node : nodes_of({draw(4), draw(4), draw(4), draw(3), draw(3)})) {
    if (node->args.empty()) continue;
    fields.push_back(program.field(node->rows));
    block.set(fields.back(), node);
    steps.emplace_back(fields.back(), stored.rebuilt(node));
    stored.replace(node, fields.back());
  }
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  scramble(lanes, fields, random);
  lanes.run(kernel, lanes.all());
  for (std::size_t lane = 0; lane < lanes.count(); ++lane) {
    const Point point = read(lanes, fields, lane);
    for (const auto& [field, operation] : steps) expect_close(operation, point, point.at(field));
  }
}

TEST_P(RandomBlocks, EachOperationHandlesSpecialValuesAsTheEvaluatorDoes) {
  const std::vector<double> special{0, -0.0, 1, -1, 0.5, -2.5, 3, 1e-300, 700, -1e18, inf, -inf, std::nan("")};
  Point point;
  Program program;
  const std::vector<Expr> args{program.field(special.size() * special.size()),
                               program.field(special.size() * special.size())};
  for (const double a : special) {
    point[args[0]].insert(point[args[0]].end(), special.size(), a);
    point[args[1]].insert(point[args[1]].end(), special.begin(), special.end());
  }
  Block block;
  for (const Op op : local_operations()) {
    std::vector<Expr> given{args[0], args[1], 7.0};
    given.resize(arity(op));
    block.set(program.field(args[0]->rows), apply(op, std::move(given)));
  }
  const Kernel kernel = program.add(block, use());
  const Code code(program, shape());
  Lanes lanes(code);
  const std::size_t last = lanes.count() - 1;
  for (const Expr& arg : args) write(lanes, arg, last, point.at(arg));
  lanes.run(kernel, lanes.all());
  for (const auto& [field, value] : block.assignments) expect_close(value, point, read(lanes, field, last));
}

std::vector<double> in_last_lane(const Shape& shape, Use use, std::uint64_t seed) {
  constexpr std::size_t rows = 4;
  Random random(seed);
  Program program;
  const std::vector<Expr> fields{program.field(rows), program.field(rows), program.field()};
  const Expr results = program.field(4 * rows);
  RandomExpressions draw(random, fields,
                         {Op::multiply_add, Op::add, Op::multiply, Op::sin, Op::tanh, Op::expm1, Op::link_sum}, rows);
  Block block;
  block.set(slices(results, rows), {draw(3), draw(3), draw(3), draw(3)});
  const Kernel kernel = program.add(block, use);
  const Code code(program, shape);
  Lanes lanes(code);
  for (const Expr& field : fields) {
    write(lanes, field, lanes.count() - 1, random.numbers(std::max<std::size_t>(field->rows, 1), -1, 1));
  }
  lanes.run(kernel, lanes.all());
  return read(lanes, results, lanes.count() - 1);
}

TEST_P(RandomBlocks, ALaneHasTheSameBitsAsItHasAlone) {
  const std::uint64_t both = seed_of(shape(), use());
  EXPECT_EQ(in_last_lane(shape(), use(), both), in_last_lane({shape().instructions}, use(), both));
}

}  // namespace
}  // namespace archipel::test
