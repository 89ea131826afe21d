// Coordinate reference systems, through GDAL.
#pragma once

#include <archipel/outline.hpp>
#include <optional>
#include <span>
#include <string>

#include "gis/gdal.hpp"
#include "table/coordinate_system.hpp"

namespace archipel {

/// From a code such as EPSG:3067, from WKT or from a PROJ string. Nothing if the text is none of these.
std::optional<CoordinateSystem> parse_crs(const std::string& text);

/// That of a GeoTIFF, for one that gives no code. Without GDAL, it stays unread.
CoordinateSystem crs_of_geotiff(std::string bytes);

/// "ETRS89 / TM35FIN(E,N)"
std::string name_of(const CoordinateSystem& crs);
/// Empty if it has none.
std::string epsg_code_of(const CoordinateSystem& crs);
/// What coordinates must be multiplied by to be in the unit of the definition.
double scale_to_definition(const CoordinateSystem& crs);

/// Finding the way from one system to another takes milliseconds, so one of these should serve many points.
class Transformation {
 public:
  Transformation(const CoordinateSystem& from, const CoordinateSystem& to);

  /// A point that has no place in the other system becomes NaN. Gives false if there is no way to that system.
  [[nodiscard]] bool apply(std::span<MapPoint> points) const;

 private:
  gdal::Session session_{"transforming between two coordinate systems"};
  gdal::Owned way_ = gdal::owned(nullptr, gdal::destroy_transformation);
  double source_scale_ = 1;
  double target_scale_ = 1;
};

/// Whether a longitude and latitude lie far from the area that the system is meant for, if it names one.
bool is_far_from_area_of_use(const CoordinateSystem& crs, const MapPoint& degrees);

// For other calls of GDAL, within a session.
CoordinateSystem crs_from_handle(gdal::Handle handle);
/// Throws InputError if GDAL does not understand the definition.
gdal::Owned handle_of(const CoordinateSystem& crs);

}  // namespace archipel
