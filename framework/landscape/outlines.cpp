#include "landscape/outlines.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "landscape/neighbours.hpp"

namespace archipel {
namespace {

template <class Visit>
void for_each_edge(const Outline& outline, const Visit& visit) {
  for (const MapPolygon& polygon : outline) {
    for (const MapRing& ring : polygon) {
      for (std::size_t i = 1; i < ring.size(); ++i) visit(ring[i - 1], ring[i]);
    }
  }
}

/// The signed area and the centroid, by the shoelace formula. It is taken about the first point, since coordinates may
/// be millions of times as large as the ring.
std::pair<double, MapPoint> measure_ring(const MapRing& ring) {
  const MapPoint origin = ring.front();
  double twice_area = 0;
  MapPoint moment;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const MapPoint a{ring[i - 1].x - origin.x, ring[i - 1].y - origin.y};
    const MapPoint b{ring[i].x - origin.x, ring[i].y - origin.y};
    const double cross = a.x * b.y - b.x * a.y;
    twice_area += cross;
    moment = {moment.x + cross * (a.x + b.x), moment.y + cross * (a.y + b.y)};
  }
  if (twice_area == 0) return {0, origin};
  return {twice_area / 2, {origin.x + moment.x / (3 * twice_area), origin.y + moment.y / (3 * twice_area)}};
}

/// Whether the outline is compact only when 360 is added to its negative longitudes.
bool straddles_antimeridian(const Outline& outline) {
  constexpr double none = std::numeric_limits<double>::infinity();
  double first_east = none;
  double last_west = -none;
  bool crosses_greenwich = false;
  for_each_edge(outline, [&](const MapPoint& a, const MapPoint& b) {
    if (a.x < 0) {
      last_west = std::max(last_west, a.x);
    } else {
      first_east = std::min(first_east, a.x);
    }
    crosses_greenwich = crosses_greenwich || (a.x < 0) != (b.x < 0);
  });
  return !crosses_greenwich && std::isfinite(first_east - last_west) && first_east - last_west > 180;
}

double crossing_at(double y, const MapPoint& a, const MapPoint& b) {
  return a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
}

}  // namespace

void orient(Outline& outline) {
  for (MapPolygon& polygon : outline) {
    for (MapRing& ring : polygon) {
      if ((measure_ring(ring).first > 0) != (&ring == &polygon.front())) std::ranges::reverse(ring);
    }
  }
}

double area_on_plane(const Outline& outline) {
  double area = 0;
  for (const MapPolygon& polygon : outline) {
    for (const MapRing& ring : polygon) area += measure_ring(ring).first;
  }
  return area;
}

// By Green's theorem, the area is -R² times the integral of sin(latitude) d(longitude) round the border. A constant may
// be taken from the sine, which keeps the digits of a small patch.
double area_on_globe(const Outline& outline) {
  constexpr double radian = std::numbers::pi / 180;
  const double base = std::sin(outline.front().front().front().y * radian);
  double integral = 0;
  for_each_edge(outline, [&](const MapPoint& a, const MapPoint& b) {
    const double half_rise = (b.y - a.y) * radian / 2;
    const double mean_sine =
        std::sin((a.y + b.y) * radian / 2) * (half_rise == 0 ? 1 : std::sin(half_rise) / half_rise);
    integral += (mean_sine - base) * (b.x - a.x) * radian;
  });
  return -earth_radius * earth_radius * integral;
}

MapPoint centroid_of(const Outline& outline, bool in_degrees) {
  const bool wraps = in_degrees && straddles_antimeridian(outline);
  double total = 0;
  MapPoint mean;
  for (const MapPolygon& polygon : outline) {
    for (const MapRing& ring : polygon) {
      auto [area, centre] = measure_ring(ring);
      if (wraps && centre.x < 0) centre.x += 360;
      total += area;
      if (total != 0) mean = {mean.x + area / total * (centre.x - mean.x), mean.y + area / total * (centre.y - mean.y)};
    }
  }
  if (wraps && mean.x > 180) mean.x -= 360;
  return mean;
}

bool is_inside(const MapPoint& point, const Outline& outline) {
  bool inside = false;
  for_each_edge(outline, [&](const MapPoint& a, const MapPoint& b) {
    if ((a.y > point.y) != (b.y > point.y) && crossing_at(point.y, a, b) > point.x) inside = !inside;
  });
  return inside;
}

void for_each_cell_in(const Outline& outline, const MapFrame& frame, const Lattice& grid,
                      const std::function<void(std::size_t)>& visit) {
  const auto in_cells = [&](const MapPoint& point) {
    return MapPoint{(point.x - frame.left) / frame.cell_width, (frame.top - point.y) / frame.cell_height};
  };
  const auto first_centre_from = [](double place, std::size_t cells) {
    return static_cast<std::size_t>(place > 0 ? std::min(std::ceil(place - 0.5), static_cast<double>(cells)) : 0);
  };
  std::vector<std::pair<std::size_t, std::size_t>> crossings;  // The row, and the first column beyond the border.
  for_each_edge(outline, [&](const MapPoint& from, const MapPoint& to) {
    const MapPoint a = in_cells(from);
    const MapPoint b = in_cells(to);
    const std::size_t end = first_centre_from(std::max(a.y, b.y), grid.rows);
    for (std::size_t row = first_centre_from(std::min(a.y, b.y), grid.rows); row < end; ++row)
      crossings.emplace_back(row, first_centre_from(crossing_at(static_cast<double>(row) + 0.5, a, b), grid.columns));
  });
  std::ranges::sort(crossings);
  for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
    for (std::size_t column = crossings[i].second; column < crossings[i + 1].second; ++column)
      visit(crossings[i].first * grid.columns + column);
  }
}

}  // namespace archipel
