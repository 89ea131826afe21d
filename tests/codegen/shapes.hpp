// The fixture that runs a kernel test on every kind of shape that this CPU has.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <tuple>
#include <vector>

#include "codegen/lanes.hpp"
#include "support/expressions.hpp"

namespace archipel {

inline std::ostream& operator<<(std::ostream& out, const Shape& shape) {
  return out << fmt::format("{}_width{}_depth{}_groups{}", shape.instructions.name, shape.width, shape.depth,
                            shape.groups);
}

}  // namespace archipel

namespace archipel::test {

class OnShape : public testing::TestWithParam<std::tuple<Shape, Use>> {
 protected:
  static const Shape& shape() { return std::get<Shape>(GetParam()); }
  static Use use() { return std::get<Use>(GetParam()); }
};

inline auto all_shapes() {
  std::vector<Shape> shapes;
  for (const Instructions& set : available_instructions()) {
    shapes.insert(shapes.end(), {{set, 1, 1, 1},
                                 {set, 1, 3, 2},
                                 {set, set.width, 1, 3},
                                 {set, set.width, 2, 32 / set.width}});  // All 64 lanes.
  }
  shapes.push_back({available_instructions().front(), available_instructions().front().width, 4, 1});
  return testing::Combine(testing::ValuesIn(shapes), testing::Values(Use::often, Use::seldom, Use::unknown));
}

inline std::string shape_name(const testing::TestParamInfo<OnShape::ParamType>& info) {
  const auto& [shape, use] = info.param;
  return testing::PrintToString(shape) + std::array{"_often", "_seldom", "_on_tape"}.at(static_cast<std::size_t>(use));
}

inline std::vector<double> read(const Lanes& lanes, const Expr& field, std::size_t lane) {
  std::vector<double> values(std::max<std::size_t>(field->rows, 1));
  for (std::size_t row = 0; row < values.size(); ++row) values[row] = lanes.rows(field, lane)[row];
  return values;
}

inline Point read(const Lanes& lanes, const std::vector<Expr>& fields, std::size_t lane) {
  Point point;
  for (const Expr& field : fields) point.emplace(field, read(lanes, field, lane));
  return point;
}

inline void write(const Lanes& lanes, const Expr& field, std::size_t lane, const std::vector<double>& values) {
  for (std::size_t row = 0; row < values.size(); ++row) lanes.rows(field, lane)[row] = values[row];
}

/// Some values are whole, so that comparisons meet ties and quotients meet zero.
inline void scramble(const Lanes& lanes, const std::vector<Expr>& fields, Random& random) {
  for (const Expr& field : fields) {
    for (std::size_t lane = 0; lane < lanes.count(); ++lane) {
      for (std::size_t row = 0; row < std::max<std::size_t>(field->rows, 1); ++row) {
        lanes.rows(field, lane)[row] =
            random.one_in(4) ? static_cast<double>(random.below(4)) - 1 : random.between(-2, 3);
      }
    }
  }
}

}  // namespace archipel::test
