#pragma once

#include <archipel/resolved.hpp>

#include "figures/figure.hpp"

namespace archipel::figures {

struct Graph {
  std::vector<Point> places;  ///< Of each patch.
  std::vector<std::pair<std::size_t, std::size_t>> edges;
  std::vector<std::size_t> recorded;  ///< The patches that the result has.
};

/// Places the patches so that the distance between two is near the number of links between them. The time that it takes
/// grows with the square of their number.
Graph laid_out(const ResolvedScenario& scenario);

}  // namespace archipel::figures
