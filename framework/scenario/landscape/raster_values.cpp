// Parameters and initial values that are read from under each patch in a raster.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "gis/crs.hpp"
#include "landscape/outlines.hpp"
#include "scenario/landscape/coordinates.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// The cell along one axis, from a place that is counted in cells. The far edge belongs to the last cell.
std::optional<std::size_t> cell_along(double place, std::size_t cells) {
  // A point on the line between two cells is in the second, however its coordinates were rounded.
  constexpr double rounding = 1e-9;
  if (!(place >= -rounding && place <= static_cast<double>(cells) + rounding)) return std::nullopt;
  return std::min(static_cast<std::size_t>(place + rounding), cells - 1);
}

std::optional<std::size_t> cell_under(const MapPoint& point, const Raster& raster) {
  const MapFrame& frame = raster.frame;
  const std::optional<std::size_t> row = cell_along((frame.top - point.y) / frame.cell_height, raster.rows);
  // Longitudes may run from 0 to 360 in one file, and from -180 to 180 in the other.
  for (const double turn : {0.0, 360.0, -360.0}) {
    if (turn != 0 && !frame.in_degrees) break;
    const auto column = cell_along((point.x + turn - frame.left) / frame.cell_width, raster.columns);
    if (row && column) return *row * raster.columns + *column;
  }
  return std::nullopt;
}

class RasterOverlay {
 public:
  RasterOverlay(Reading& reading, const Keys& keys)
      : reading_(reading), keys_(keys), landscape_(reading.description.landscape), points_(points_of(landscape_)) {
    if (points_.empty() && !landscape_.grid) {
      refuse(keys.place(), "a raster can give values only to patches that have positions",
             "Read 'patches' from a raster, from 'features', or from a table with 'position'.");
    }
    if (const Item* gaps = keys.find("gaps")) filling_ = reading.scope.number(*gaps, "'gaps' of a raster");
    warn_of_centroids();
  }

  Expr values_in(const Item& file) {
    const Raster raster = reading_.raster(file, keys_);
    const std::vector<MapPoint> points = points_on(raster, file);
    Column values(points.size());
    std::size_t outside = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const std::optional<std::size_t> cell = cell_under(points[i], raster);
      outside += cell ? 0U : 1U;
      values[i] = cell ? raster.values[*cell] : no_data;
    }
    const auto is_gap = [](double value) { return std::isnan(value); };
    const auto gap = static_cast<std::size_t>(std::ranges::find_if(values, is_gap) - values.begin());
    if (outside == points.size()) {
      refuse(file.place, "all the patches lie outside this raster",
             fmt::format("The first is at ({}, {}), and the raster's top left corner is at ({}, {}). Check the "
                         "coordinate systems, and name them with 'crs' if the files do not.",
                         points[0].x, points[0].y, raster.frame.left, raster.frame.top));
    }
    if (gap < values.size() && !filling_) {
      refuse(file.place,
             fmt::format("this raster has no value for {}: patch {} lies {}",
                         counted(static_cast<std::size_t>(std::ranges::count_if(values, is_gap)), "patch", "patches"),
                         landscape_.patches.name(gap),
                         cell_under(points[gap], raster) ? "on a cell without data" : "outside it"),
             "To give such patches a value, add for example 'gaps: 0'.");
    }
    std::ranges::replace_if(values, is_gap, filling_.value_or(0));
    return column(std::move(values));
  }

 private:
  void warn(const Place& place, std::string_view text) {
    reading_.description.warnings.push_back(fmt::format("{}: {}", place.line_name(), text));
  }

  void warn_of_centroids() {
    if (!landscape_.has_outlines()) return;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      if (!is_inside(points_[i], landscape_.shapes->outlines[i])) names.push_back(landscape_.patches.name(i));
    }
    if (names.empty()) return;
    warn(keys_.place(),
         fmt::format("the raster is read at each centroid, which lies outside its own patch for {}.", listed(names)));
  }

  /// A grid has no coordinates, so it is laid on the raster cell by cell.
  [[nodiscard]] std::vector<MapPoint> points_of_grid(const Lattice& grid, const Raster& raster,
                                                     const Item& file) const {
    if (grid.rows != raster.rows || grid.columns != raster.columns) {
      refuse(file.place,
             fmt::format("this raster has {} by {} cells, and the grid has {} by {}", raster.rows, raster.columns,
                         grid.rows, grid.columns),
             "Give them the same size, or read the patches from a raster too.");
    }
    std::vector<MapPoint> points(landscape_.patches.count);
    for (std::size_t i = 0; i < points.size(); ++i)
      points[i] = {raster.frame.x(landscape_.column_of(i)), raster.frame.y(landscape_.row_of(i))};
    return points;
  }

  /// Where the patches are in the raster's coordinates.
  std::vector<MapPoint> points_on(const Raster& raster, const Item& file) {
    if (points_.empty()) return points_of_grid(landscape_.grid.value(), raster, file);
    const CoordinateSystem& own = landscape_.crs;
    if (own.is_unread || raster.crs.is_unread) gdal::require("comparing the coordinate systems of two maps");
    if (own == raster.crs) return points_;
    if (!own.is_known() || !raster.crs.is_known()) return points_as_they_are(raster, file);
    std::vector<MapPoint> points = points_;
    if (!Transformation(own, raster.crs).apply(points)) {
      refuse(file.place,
             fmt::format("the patches are in {}, which cannot be transformed to this raster's {}", name_of(own),
                         name_of(raster.crs)),
             "Put both in one coordinate system, as with 'gdalwarp -t_srs'.");
    }
    // One system has many spellings, and those are not worth a notice.
    const auto is_same_cell = [&](const MapPoint& a, const MapPoint& b) {
      return cell_under(a, raster) == cell_under(b, raster);
    };
    if (!std::ranges::equal(points, points_, is_same_cell) && name_of(own) != name_of(raster.crs)) {
      warn(file.place, fmt::format("to read {}, the patches' positions are transformed from {} to {}.", file.text,
                                   name_of(own), name_of(raster.crs)));
    }
    return points;
  }

  std::vector<MapPoint> points_as_they_are(const Raster& raster, const Item& file) {
    const CoordinateSystem& own = landscape_.crs;
    if (!own.unit.empty() && !raster.crs.unit.empty() && own.unit != raster.crs.unit) {
      refuse(file.place,
             fmt::format("the unit of this raster is {}, and that of the patches is {}", raster.crs.unit, own.unit),
             "Name the coordinate system that is missing, as in 'crs: EPSG:3067', so that they can be transformed.");
    }
    if (own.is_known() || raster.crs.is_known()) {
      warn(file.place,
           fmt::format("the coordinate system of {} is not known, so it is taken to be that of {}. If that "
                       "is wrong, name it, as in 'crs: EPSG:3067'.",
                       own.is_known() ? file.text : "the patches", own.is_known() ? "the patches" : file.text));
    }
    return points_;
  }

  Reading& reading_;
  const Keys& keys_;
  const Landscape& landscape_;
  std::vector<MapPoint> points_;
  std::optional<double> filling_;
};

}  // namespace

Expr read_raster_values(Reading& reading, const Item& item, const Context& context) {
  const Keys keys(item, context.what, {"raster", "rasters", "band", "gaps", "crs", "unit"});
  const std::string form = keys.one_of({"raster", "rasters"});
  const Item& files = *keys.find(form);
  Scope::check(column({0}), item.place, context);
  RasterOverlay overlay(reading, keys);
  if (form == "raster") return named("the raster " + files.as_text("the name of a file"), overlay.values_in(files));

  files.expect_mapping("'rasters'", "{0: before.tif, 30: after.tif}");
  if (files.keys.empty() || files.keys.size() > limits::entries)
    refuse(files.place, fmt::format("'rasters' takes from 1 to {} files", limits::entries),
           "Write {0: before.tif, 30: after.tif}.");
  std::map<double, const Item*> by_time;
  for (std::size_t i = 0; i < files.keys.size(); ++i) {
    if (!by_time.emplace(reading.scope.time(files.keys[i], "the time of a raster"), &files.items[i]).second)
      refuse(files.keys[i].place, "two rasters have this time", "Keep one of them.");
  }
  const Description& description = reading.description;
  if (by_time.begin()->first > description.start + description.slack_at(description.end)) {
    refuse(files.place,
           fmt::format("the first raster holds from {}, and the scenario starts at {}",
                       description.time_text(by_time.begin()->first), description.time_text(description.start)),
           "Give a raster for the start.");
  }
  StepFunction which;
  std::vector<Expr> values;
  std::vector<std::string> names;
  for (const auto& [time, file] : by_time) {
    if (!values.empty()) which.knots.push_back(time);
    which.values.push_back(static_cast<double>(values.size()));
    values.push_back(overlay.values_in(*file));
    names.push_back(fmt::format("{} from {}", file->text, description.time_text(time)));
  }
  return named("the rasters " + listed(names), one_of(lookup(std::move(which), time_symbol()), values));
}

}  // namespace archipel
