// A map shows one value for each patch, so a variable is a layer for each combination of its other dimensions.
#pragma once

#include <archipel/results/view.hpp>
#include <string>
#include <utility>
#include <vector>

namespace archipel::results {

struct MapLayer {
  /// That of the variable, and the label along each dimension that the view keeps several values of: x_time_5.
  std::string name;
  const Variable* variable;
  View view;
  std::vector<std::pair<std::string, std::string>>
      labels;           ///< Along each dimension but the patches and the pooled ones.
  Dimensions pooled{};  ///< The values are means along these.

  /// For so many of the view's patches. A mean leaves out the values that are NaN, and then sets `has_gaps`.
  [[nodiscard]] std::vector<double> numbers(std::size_t first, std::size_t count, bool& has_gaps) const;
};

/// Refuses more than `most`. `noun` is what the format calls a layer.
std::vector<MapLayer> map_layers(const View& view, const Variables& variables, const Dimensions& mean_over,
                                 std::size_t most, const std::string& noun);

}  // namespace archipel::results
