#pragma once

#include <archipel/results/geography.hpp>

#include "gis/writers.hpp"
#include "landscape/lattice.hpp"
#include "table/raster.hpp"

namespace archipel::results {

/// Refuses a result whose patches lie on no map.
void check_has_map(const ResultReader& file);

/// The value for each patch of the view, at the first position along any other dimension.
std::vector<double> along_patches(const View& view, const Variable& variable);

/// Where the patches of a view lie, in the unit of the coordinate system's definition.
class PatchPlaces {
 public:
  explicit PatchPlaces(const View& view);

  [[nodiscard]] CoordinateSystem crs() const { return {geography_.crs}; }
  [[nodiscard]] bool is_on_grid() const { return geography_.raster || !cells_.empty(); }
  [[nodiscard]] const Lattice& grid() const { return grid_; }
  [[nodiscard]] const MapFrame& frame() const { return frame_; }

  [[nodiscard]] FeatureOutput::Shape shape() const;
  /// With its geometry, and no values.
  [[nodiscard]] FeatureOutput::Feature feature(std::size_t patch) const;
  /// Gives the value to the patch's cells, among all those of the grid.
  void fill_cells(std::size_t patch, double value, std::vector<double>& cells) const;

 private:
  void scale(std::vector<MapPoint>& points) const;
  void read_points();
  void read_cells();

  const View& view_;
  Geography geography_;
  double scale_ = 1;
  Lattice grid_;
  MapFrame frame_;
  // One of these three is filled.
  std::vector<Outline> outlines_;
  std::vector<MapPoint> points_;
  std::vector<std::size_t> cells_;
};

}  // namespace archipel::results
