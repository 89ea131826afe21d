#include "figures/kinds/ground.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

constexpr double earth_radius = 6371.0088;  // The mean, in km.
constexpr double degree = std::numbers::pi / 180;

Limits northings_of(const Panel& panel) {
  Limits all;
  for (const Mark& mark : panel.marks) {
    if (mark.shape == Shape::room) continue;
    for (const Point& point : mark.points) widen(all, point.y);
  }
  return {std::isnan(panel.y.range.low) ? all.low : panel.y.range.low,
          std::isnan(panel.y.range.high) ? all.high : panel.y.range.high};
}

/// Lengths along a parallel shrink with the cosine of the latitude. This gives the cosine at the middle of the map,
/// and says so if it differs much at the edges.
double shrink_along_parallels(MapUnit& unit, const Limits& latitudes) {
  constexpr double noticeable = 0.05;
  const double middle = (latitudes.low + latitudes.high) / 2;
  const double cosine = std::cos(middle * degree);
  const auto differs = [&](double latitude) { return std::abs(std::cos(latitude * degree) / cosine - 1) > noticeable; };
  unit.length *= cosine;
  if (differs(latitudes.low) || differs(latitudes.high))
    unit.remark = fmt::format(" at {:.0f}°{}", std::abs(middle), middle < 0 ? 'S' : 'N');
  return cosine;
}

}  // namespace

void set_on_ground(Panel& panel, const results::Geography& geography) {
  const std::string& unit = geography.unit;
  const Limits ys = northings_of(panel);
  panel.y_unit = 1;
  if (unit == "degree") {
    panel.x.label = "longitude";
    panel.y.label = "latitude";
    panel.map_unit = {earth_radius * degree, "km"};
    panel.y_unit = 1 / std::fmax(shrink_along_parallels(panel.map_unit, ys), 0.1);
    return;
  }
  if (unit != "m" && unit != "km") {
    panel.x.label = unit.empty() ? "x" : "x (" + unit + ")";
    panel.y.label = unit.empty() ? "y" : "y (" + unit + ")";
    panel.map_unit = {1, unit.empty() ? "map units" : unit};
    return;
  }
  const double km = unit == "m" ? 0.001 : 1;
  const bool shows_km = unit == "km" || km * (ys.high - ys.low) > 1;
  panel.x.label = shows_km ? "easting (km)" : "easting (m)";
  panel.y.label = shows_km ? "northing (km)" : "northing (m)";
  if (shows_km && unit == "m") panel.x.tick_unit = panel.y.tick_unit = 1000;
  panel.map_unit = {km, "km"};
  // A metre of Mercator's projection, which web maps use, is a metre on the ground only at the equator.
  if (geography.crs != "EPSG:3857" && geography.crs != "EPSG:3395") return;
  constexpr double equatorial_radius = 6378.137;
  const auto latitude = [&](double y) { return std::atan(std::sinh(km * y / equatorial_radius)) / degree; };
  shrink_along_parallels(panel.map_unit, {latitude(ys.low), latitude(ys.high)});
}

}  // namespace archipel::figures
