#include "figures/contour.hpp"

#include <array>
#include <cmath>

namespace archipel::figures {

std::vector<Point> zero_contour(const std::vector<double>& values, std::size_t columns, const ZeroTest& accepts) {
  const auto corner = [&](std::size_t i) {
    const std::size_t row = i / columns;
    return Point{static_cast<double>(i % columns), static_cast<double>(row)};
  };
  std::vector<Point> segments;
  for (std::size_t first = 0; first + columns < values.size(); ++first) {
    if ((first + 1) % columns == 0) continue;
    const std::array around{first, first + 1, first + columns + 1, first + columns, first};
    std::vector<Point> crossings;
    for (std::size_t side = 0; side < 4; ++side) {
      const double from = values[around.at(side)];
      const double to = values[around.at(side + 1)];
      if ((from > 0) == (to > 0) || !std::isfinite(from - to)) continue;
      const Point a = corner(around.at(side));
      const Point b = corner(around.at(side + 1));
      const Point zero{std::lerp(a.x, b.x, from / (from - to)), std::lerp(a.y, b.y, from / (from - to))};
      if (!accepts || accepts(zero, from, to)) crossings.push_back(zero);
    }
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2)
      segments.insert(segments.end(), {crossings[i], crossings[i + 1], {missing, missing}});
  }
  return segments;
}

}  // namespace archipel::figures
