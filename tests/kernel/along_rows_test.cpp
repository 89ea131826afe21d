// Kernels whose registers hold rows, against plain evaluation.
#include <tbb/task_arena.h>

#include "kernel/shapes.hpp"

namespace archipel::test {
namespace {

std::vector<Shape> row_shapes() {
  std::vector<Shape> shapes;
  for (const Instructions& set : available_instructions())
    shapes.insert(shapes.end(), {{set, set.width, 1, 1, true}, {set, set.width, 3, 1, true}});
  return shapes;
}

/// A chain with a few long links, so that most rows but not all have one stencil.
std::shared_ptr<const Inflows> nearly_regular(std::size_t rows, Random& random) {
  auto inflows = std::make_shared<Inflows>();
  for (std::size_t row = 0; row < rows; ++row) {
    inflows->starts.push_back(inflows->sources.size());
    for (const std::size_t source : {row - 1, row + 1, random.one_in(40) ? random.below(rows) : rows}) {
      if (source >= rows) continue;
      inflows->sources.push_back(static_cast<std::uint32_t>(source));
      inflows->weights.push_back(source < row ? 0.5 : 0.25);
    }
  }
  inflows->starts.push_back(inflows->sources.size());
  return inflows;
}

std::vector<double> whole_numbers(std::size_t count, Random& random) {
  std::vector<double> values(count);
  for (double& value : values) value = static_cast<double>(random.below(9)) - 4;
  return values;
}

// With small whole numbers every sum is exact, in whatever order it is taken.
TEST(AlongRows, GivesTheEvaluatorsValuesForAnyNumberOfRows) {
  Random random(1);
  for (const Shape& shape : row_shapes()) {
    for (const std::size_t rows : {8U, 13U, 1024U, 2047U, 9001U}) {
      Program program;
      const std::vector<Expr> fields{program.field(rows), program.field(rows), program.field(), program.field()};
      const Expr& x = fields[0];
      const Expr& y = fields[1];
      const auto inflows = nearly_regular(rows, random);
      const Expr spread = link_sum(inflows, x * column(whole_numbers(rows, random)) + fields[2]);
      const Expr at_last = verbatim({.op = Op::at_patch, .args = {spread}, .index = rows - 1});
      Block block;
      block.set(x, link_sum(inflows, spread + y) - over_rows(Op::patch_max, spread) + link_sum(inflows, fields[2]));
      block.set(y, lookup({{0, 2}, {7, 8, 9}}, x) + y + at_last);
      block.set(fields[2], over_rows(Op::patch_sum, spread * y));
      block.set(fields[3], over_rows(Op::patch_min, spread + 100.0) + fields[3]);
      const Flag yes = program.flag();
      const Flag no = program.flag();
      block.mark(yes, equal(spread, at_last));
      block.mark(no, x > 4.0);
      const Kernel kernel = program.add(block, rows == 13 ? Use::seldom : Use::often);
      const Code code(program, shape);
      Lanes lanes(code);
      for (const Expr& field : fields)
        write(lanes, field, 0, whole_numbers(std::max<std::size_t>(field->rows, 1), random));
      const Point before = read(lanes, fields, 0);
      lanes.run(kernel, 1);
      for (const auto& [field, value] : block.assignments)
        ASSERT_EQ(read(lanes, field, 0), values_at(value, before)) << shape << ", " << rows << " rows";
      EXPECT_EQ(lanes.where(yes, 1), 1);
      EXPECT_EQ(lanes.where(no, 1), 0);
    }
  }
}

TEST(AlongRows, ASumHasTheSameBitsOnAnyThreads) {
  constexpr std::size_t rows = 100'003;
  Program program;
  const Expr total = program.field();
  Block block;
  block.set(total, over_rows(Op::patch_sum, column(Random(2).numbers(rows, -1, 1))));
  const Kernel kernel = program.add(block);
  const Code code(program, row_shapes().front());
  std::vector<double> totals;
  for (const int threads : {1, 2, 2, 2}) {
    Lanes lanes(code);
    tbb::task_arena(threads).execute([&] { lanes.run(kernel, 1); });
    totals.push_back(lanes.at(total, 0));
  }
  EXPECT_EQ(totals, std::vector(4, totals.front()));
  EXPECT_NEAR(totals.front(), value_at(block.assignments.front().second, {}), 1e-9);
}

}  // namespace
}  // namespace archipel::test
