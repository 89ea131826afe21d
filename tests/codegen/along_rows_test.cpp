// Kernels whose registers hold rows, against plain evaluation.
#include <tbb/task_arena.h>

#include "codegen/shapes.hpp"
#include "codegen/wave.hpp"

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

/// Links from a few rows away, round the ends too. A few rows lack one, so that they have no stencil.
std::shared_ptr<const Inflows> banded(std::size_t rows, std::size_t width, Random& random) {
  auto inflows = std::make_shared<Inflows>();
  for (std::size_t row = 0; row < rows; ++row) {
    inflows->starts.push_back(inflows->sources.size());
    for (const std::size_t source : {row + rows - width, row + rows - 1, row + 1, row + 2, row + width}) {
      if (random.one_in(300)) continue;
      inflows->sources.push_back(static_cast<std::uint32_t>(source % rows));
      inflows->weights.push_back(source == row + 1 ? 0.5 : 0.25);
    }
  }
  inflows->starts.push_back(inflows->sources.size());
  return inflows;
}

TEST(AlongRows, PassesThatGoAsAWaveGiveTheEvaluatorsValuesOnAnyThreads) {
  Random random(3);
  for (const auto& [rows, width] : {std::pair{40'960U, 700U}, {50'001U, 1024U}, {70'000U, 1500U}, {30'000U, 1500U}}) {
    Program program;
    const std::vector<Expr> fields{program.field(rows), program.field(rows), program.field()};
    const auto inflows = banded(rows, width, random);
    std::vector<Expr> stages{fields[0] * 2.0};
    for (std::size_t i = 0; i < 4; ++i) stages.push_back(link_sum(inflows, stages.back() + fields[1]) - stages[i / 2]);
    const Expr most = over_rows(Op::patch_max, stages[4]);
    Block block;
    block.set(fields[0], link_sum(inflows, link_sum(inflows, stages[4] - most) + stages[1]));
    block.set(fields[1], stages[2] + link_sum(inflows, stages[0] + fields[1]));
    block.set(fields[2], verbatim({.op = Op::at_patch, .args = {stages[4]}, .index = rows - 1}));
    ASSERT_GT(Wave(Plan(block), 0, std::vector<std::size_t>(Plan(block).passes.size(), 1)).length(), 1);
    const Kernel kernel = program.add(block);
    const Code code(program, row_shapes().front());
    for (const int threads : {1, 2, 5}) {
      Lanes lanes(code);
      for (std::size_t i = 0; i < 2; ++i) write(lanes, fields[i], 0, whole_numbers(rows, random));
      const Point before = read(lanes, fields, 0);
      tbb::task_arena(threads).execute([&] { lanes.run(kernel, 1); });
      for (const auto& [field, value] : block.assignments)
        ASSERT_TRUE(read(lanes, field, 0) == values_at(value, before)) << rows << " rows, " << threads << " threads";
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
