// Maps as files for a GIS. Failures are thrown as MachineError.
#pragma once

#include <archipel/outline.hpp>
#include <array>
#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "table/coordinate_system.hpp"

namespace archipel {

/// Where a file is written for now, and what messages call it.
struct MapTarget {
  std::filesystem::path path;
  std::filesystem::path name;
};

/// Its coordinates are in the unit of the coordinate system's definition.
struct FeatureOutput {
  enum class Shape { point, polygon, polygons };

  struct Field {
    enum class Kind { real, whole, text };
    std::string name;
    Kind kind;
  };

  struct Feature {
    MapPoint point{};
    Outline outline{};
    std::vector<std::variant<double, std::string>> values{};  ///< For each field. NaN is a missing value.
  };

  std::string name;
  CoordinateSystem crs;
  Shape shape = Shape::point;
  std::vector<Field> fields{};
  std::size_t count = 0;
  std::function<Feature(std::size_t)> feature{};  ///< Called for each in turn.
};

/// Without a code, readers take the coordinates for longitudes and latitudes. Infinite values are written as missing;
/// it gives their number.
std::size_t write_geojson(std::ostream& out, const FeatureOutput& features, const std::string& epsg_code);
void write_geopackage(const MapTarget& target, const FeatureOutput& features);

struct RasterOutput {
  struct Band {
    std::string name;
    std::vector<std::pair<std::string, std::string>> metadata;
  };

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::array<double, 6> transform{};  ///< In GDAL's order, and in the unit of the coordinate system's definition.
  CoordinateSystem crs{};
  std::vector<Band> bands{};
  /// Sets the cells of a band, row by row. At first they are all NaN, which means no data.
  std::function<void(std::size_t band, std::vector<double>& cells)> fill{};
};

void write_geotiff(const MapTarget& target, const RasterOutput& raster);

}  // namespace archipel
