// Points or polygons with their attributes, from GeoJSON, a shapefile or a GeoPackage.
#pragma once

#include <archipel/outline.hpp>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "table/coordinate_system.hpp"
#include "table/table.hpp"

namespace archipel {

struct FeatureRequest {
  std::filesystem::path path;
  /// Gives the bytes of that file, or of another part of a shapefile.
  std::function<std::string(const std::filesystem::path&)> read;
  std::optional<std::string> layer{};
  std::string code_page{};
  /// If not, the file's coordinate system is of no interest.
  bool needs_crs = true;
};

struct FeatureLayer {
  /// A row for each feature. It has at least one column, which may have no name.
  std::optional<Table> table{};
  std::vector<bool> is_text_column{};
  /// One of these two is empty. A feature without a geometry has NaN, or an empty outline.
  std::vector<MapPoint> points{};
  std::vector<Outline> outlines{};
  CoordinateSystem crs{};
  std::vector<std::string> notices{};
};

FeatureLayer read_feature_layer(const FeatureRequest& request);

}  // namespace archipel
