#include "results/patch_places.hpp"

#include <algorithm>
#include <archipel/results/cursor.hpp>
#include <cmath>

#include "gis/crs.hpp"
#include "landscape/outlines.hpp"
#include "text/limits.hpp"

namespace archipel::results {
namespace {

/// A column of a table may have these names too, but holds real numbers.
bool has_cells(const ResultReader& file) {
  const auto is_whole = [&](const char* name) {
    return file.find(name) != nullptr && file.find(name)->type == ResultReader::Type::whole;
  };
  return is_whole("patch_row") && is_whole("patch_col");
}

}  // namespace

std::vector<double> along_patches(const View& view, const Variable& variable) {
  Cursor cursor(view, variable, {"patch"});
  std::vector<double> values(view.size("patch"));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = cursor.number(i);
  return values;
}

void check_has_map(const ResultReader& file) {
  if (has_cells(file) || geography_of(file).x != nullptr) return;
  refuse_file(file.path(), "the patches of this result have no positions, so it is not a map",
              "Export it as .csv, or read 'patches' from a raster, from 'features' or from a table with 'position'.");
}

PatchPlaces::PatchPlaces(const View& view)
    : view_(view), geography_(geography_of(view.file())), outlines_(outlines_of(view)) {
  scale_ = scale_to_definition({geography_.crs, geography_.unit});
  if (const std::optional<RasterGrid>& raster = geography_.raster) {
    grid_ = {raster->rows, raster->columns};
    const std::array<double, 6>& t = raster->transform;
    frame_ = {t[0] * scale_, t[3] * scale_, t[1] * scale_, -t[5] * scale_};
  }
  if (has_cells(view.file())) read_cells();
  if (cells_.empty() && outlines_.empty()) read_points();
  for (Outline& outline : outlines_) {
    for (MapPolygon& polygon : outline) {
      for (MapRing& ring : polygon) scale(ring);
    }
  }
}

FeatureOutput::Shape PatchPlaces::shape() const {
  if (!points_.empty()) return FeatureOutput::Shape::point;
  const bool has_parts = std::ranges::any_of(outlines_, [](const Outline& outline) { return outline.size() != 1; });
  return has_parts ? FeatureOutput::Shape::polygons : FeatureOutput::Shape::polygon;
}

FeatureOutput::Feature PatchPlaces::feature(std::size_t patch) const {
  if (!points_.empty()) return {.point = points_[patch]};
  if (!outlines_.empty()) return {.outline = outlines_[patch]};
  const auto corner = [&](std::size_t down, std::size_t across) {
    const std::size_t row = cells_[patch] / grid_.columns + down;
    const std::size_t column = cells_[patch] % grid_.columns + across;
    return MapPoint{frame_.left + static_cast<double>(column) * frame_.cell_width,
                    frame_.top - static_cast<double>(row) * frame_.cell_height};
  };
  Outline square{MapPolygon{MapRing{corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1), corner(0, 0)}}};
  orient(square);
  return {.outline = std::move(square)};
}

void PatchPlaces::fill_cells(std::size_t patch, double value, std::vector<double>& cells) const {
  if (!cells_.empty()) cells[cells_[patch]] = value;
  if (!outlines_.empty())
    for_each_cell_in(outlines_[patch], frame_, grid_, [&](std::size_t cell) { cells[cell] = value; });
}

void PatchPlaces::scale(std::vector<MapPoint>& points) const {
  for (MapPoint& point : points) point = {point.x * scale_, point.y * scale_};
}

void PatchPlaces::read_points() {
  const std::vector<double> x = along_patches(view_, *geography_.x);
  const std::vector<double> y = along_patches(view_, *geography_.y);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i] + y[i]))
      refuse_file(view_.file().path(), "some of its patches have no position",
                  "Run it again with 'position' under 'patches'.");
    points_.push_back({x[i], y[i]});
  }
  scale(points_);
}

// A plain grid has no coordinates, so its cells are 1 apart.
void PatchPlaces::read_cells() {
  const ResultReader& file = view_.file();
  const std::vector<double> rows = along_patches(view_, file.variable("patch_row"));
  const std::vector<double> columns = along_patches(view_, file.variable("patch_col"));
  if (!geography_.raster) {
    const auto last = [&](const char* name) {
      return static_cast<std::size_t>(std::clamp<double>(std::ranges::max(file.numbers(name)), 1, limits::patches));
    };
    grid_ = {last("patch_row"), last("patch_col")};
    frame_.top = static_cast<double>(grid_.rows);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i] < 1 || columns[i] < 1 || rows[i] > static_cast<double>(grid_.rows) ||
        columns[i] > static_cast<double>(grid_.columns))
      refuse_file(file.path(), "a patch lies outside the raster of this result", "Run its scenario again.");
    cells_.push_back(static_cast<std::size_t>(rows[i] - 1) * grid_.columns + static_cast<std::size_t>(columns[i] - 1));
  }
}

}  // namespace archipel::results
