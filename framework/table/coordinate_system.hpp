#pragma once

#include <string>

namespace archipel {

/// What the coordinates of a map mean.
struct CoordinateSystem {
  std::string definition{};  ///< A code such as EPSG:3067, or WKT. Empty if it is not known.
  /// "m", "km", "degree", another name, or empty. Metres and kilometres hold even if the definition has another unit.
  std::string unit{};
  bool is_unread = false;  ///< The file has a definition, but only GDAL can read it.

  [[nodiscard]] bool is_known() const { return !definition.empty(); }
  [[nodiscard]] bool is_in_degrees() const { return unit == "degree"; }
  bool operator==(const CoordinateSystem& other) const = default;
};

/// Longitude and latitude, as a GPS receiver gives them.
inline CoordinateSystem wgs84() { return {"EPSG:4326", "degree"}; }

}  // namespace archipel
