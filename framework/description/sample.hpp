#pragma once

#include <optional>
#include <string>
#include <vector>

#include "random/design.hpp"

namespace archipel {

/// A list of runs, each with its own values of some parameters.
struct Sample {
  struct Parameter {
    std::string name;
    std::vector<double> values;  ///< The two ends of its range, or its column of the table.
    bool is_logarithmic = false;
    std::size_t dimension = 0;  ///< Of the design.
  };

  std::size_t count = 0;        ///< 0 if nothing is sampled.
  std::size_t first_point = 0;  ///< The number of the first point of the sweep, by which it draws its random numbers.
  std::vector<Parameter> parameters;
  std::optional<Design> design;  ///< None for a table.

  [[nodiscard]] double value(std::size_t parameter, std::size_t row) const;
};

}  // namespace archipel
