// Maps of one value for each cell: ESRI ASCII grids and GeoTIFF.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/coordinate_system.hpp"
#include "text/source.hpp"

namespace archipel {

constexpr double no_data = std::numeric_limits<double>::quiet_NaN();

/// Where the cells lie, in the map's units. Rows run from the top of the map down.
struct MapFrame {
  double left = 0;
  double top = 0;
  double cell_width = 1;
  double cell_height = 1;
  bool in_degrees = false;

  /// Of the centre of a cell.
  [[nodiscard]] double x(std::size_t column) const { return left + (static_cast<double>(column) + 0.5) * cell_width; }
  [[nodiscard]] double y(std::size_t row) const { return top - (static_cast<double>(row) + 0.5) * cell_height; }
  bool operator==(const MapFrame& other) const = default;
};

struct Raster {
  std::size_t rows = 0;
  std::size_t columns = 0;
  MapFrame frame;
  std::vector<double> values;        ///< Row by row. NaN where there is no data.
  std::vector<std::string> notices;  ///< What a user may not expect of how it was read.
  CoordinateSystem crs{};
};

/// The format is told from the bytes. A file with several bands needs `band`, which counts from 1.
Raster read_raster(const std::string& name, std::string_view bytes, std::optional<std::size_t> band = {});

Raster read_ascii_grid(const SourcePtr& source);
Raster read_geotiff(const std::string& name, std::string_view bytes, std::optional<std::size_t> band);

/// Refuses more cells than the limit, or than there is memory for.
void check_raster_size(const std::string& name, double rows, double columns);

/// Whether a cell holds the mark for no data. Writers round the largest float, the usual mark, in many ways.
bool is_no_data(double value, double mark);

}  // namespace archipel
