// Where the patches of a result lie.
#pragma once

#include <archipel/outline.hpp>
#include <archipel/results/view.hpp>
#include <array>
#include <optional>
#include <string>
#include <vector>

namespace archipel::results {

/// The raster that the patches came from.
struct RasterGrid {
  std::size_t rows = 0;
  std::size_t columns = 0;
  /// In GDAL's order: left, cell width, 0, top, 0, and minus the cell height.
  std::array<double, 6> transform{};
};

struct Geography {
  /// The variables that hold each patch's position, or centroid. Null if the patches have no positions.
  const Variable* x = nullptr;
  const Variable* y = nullptr;
  /// Of the positions, the outlines and the raster: "m", "km", "degree", another name, or empty if it is not known.
  std::string unit{};
  /// The coordinate system, as a code such as EPSG:3067 or as WKT. Empty if it is not known. Its own unit may be
  /// another than `unit`.
  std::string crs{};
  std::optional<RasterGrid> raster{};
  /// Whether the patches are polygons, or regions of a raster. The single cells of a raster have no outlines.
  bool has_outlines = false;
};

Geography geography_of(const ResultReader& file);

/// The outline of each patch that the view keeps. Empty if the result has no outlines.
std::vector<Outline> outlines_of(const View& view);

}  // namespace archipel::results
