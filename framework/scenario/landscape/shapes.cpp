// Patches that are the features of a GIS file or the regions of a raster, and the links between those that touch.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "gis/feature_reader.hpp"
#include "landscape/outlines.hpp"
#include "scenario/reading.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

/// Gives the landscape its shapes, with their areas and centroids. `points` stand for outlines if there are none.
void place_shapes(Landscape& landscape, Shapes shapes, std::vector<MapPoint> points) {
  const bool in_degrees = landscape.crs.is_in_degrees();
  for (Outline& outline : shapes.outlines) {
    orient(outline);
    shapes.areas.push_back(in_degrees ? area_on_globe(outline) : area_on_plane(outline));
    points.push_back(centroid_of(outline, in_degrees));
  }
  landscape.position = {{in_degrees ? "lon" : "x", {}}, {in_degrees ? "lat" : "y", {}}};
  for (const MapPoint& point : points) {
    landscape.position[0].values.push_back(point.x);
    landscape.position[1].values.push_back(point.y);
  }
  landscape.shapes = std::make_shared<const Shapes>(std::move(shapes));
}

bool could_be_degrees(const MapPoint& point) {
  constexpr double rounding = 1e-6;
  return std::abs(point.x) <= 360 + rounding && std::abs(point.y) <= 90 + rounding;
}

void check_line(const MapRing& line, bool in_degrees, const std::string& patch, const Item& file) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    const auto [x, y] = line[i];
    if (!std::isfinite(x + y))
      refuse(file.place, fmt::format("the feature {} has no geometry", patch), "Draw it in your GIS, or remove it.");
    if (!in_degrees) continue;
    if (!could_be_degrees(line[i])) {
      refuse(
          file.place,
          fmt::format("the feature {} lies at ({}, {}), which is not a longitude and a latitude", patch, x, y),
          "GeoJSON is in degrees unless it says otherwise. Name the true coordinate system, as in 'crs: EPSG:3067'.");
    }
    const double step = i == 0 ? 0 : std::abs(x - line[i - 1].x);
    if (step > 180 && step < 360 && std::abs(y) < 90) {
      refuse(file.place, fmt::format("an edge of the feature {} spans more than 180 degrees of longitude", patch),
             "If it crosses the 180th meridian, cut it there, as with 'ogr2ogr -wrapdateline'.");
    }
  }
}

FeatureLayer read_layer(Reading& reading, const Keys& keys, const Item& file) {
  FeatureRequest request{path_of(file),
                         [&](const std::filesystem::path& path) { return reading.bytes(path, file.place); }};
  request.needs_crs = keys.find("crs") == nullptr;
  if (const Item* layer = keys.find("layer")) request.layer = layer->as_text("'layer'");
  if (const Item* encoding = keys.find("encoding")) {
    request.code_page = encoding->as_text("'encoding'");
    if (!is_known_encoding(request.code_page))
      refuse(encoding->place, fmt::format("unknown encoding '{}'", request.code_page), "'iconv -l' lists them all.");
  }
  FeatureLayer layer = read_feature_layer(request);
  for (const std::string& notice : layer.notices)
    reading.description.warnings.push_back(fmt::format("{}: {}", request.path.string(), notice));
  return layer;
}

void warn_of_plane(Reading& reading, const Landscape& landscape, const Item& file) {
  const auto warn = [&](std::string_view text) {
    reading.description.warnings.push_back(fmt::format("{}: {}", path_of(file).string(), text));
  };
  const CoordinateSystem& crs = landscape.crs;
  if (crs.definition == "EPSG:3857" || crs.definition.find("Pseudo-Mercator") != std::string::npos)
    warn("Web Mercator enlarges areas and distances away from the equator. For true ones, use another projection.");
  bool fits_globe = !crs.is_known() && crs.unit.empty();
  for (std::size_t i = 0; i < landscape.patches.count; ++i)
    fits_globe = fits_globe && could_be_degrees({landscape.position[0].values[i], landscape.position[1].values[i]});
  const auto& regions = landscape.shapes->regions;
  if (fits_globe && (!regions || regions->frame.in_degrees)) {
    warn(
        "it has no coordinate system, so it is taken as a plane. If it is in degrees, add 'crs: EPSG:4326'; if not, "
        "add 'unit: m' or 'unit: km'.");
  }
}

/// Angles in another unit would pass for lengths on a plane.
void refuse_other_angles(const CoordinateSystem& crs, const Item& file) {
  if (!crs.definition.starts_with("GEOGCRS") || crs.is_in_degrees()) return;
  refuse(file.place,
         fmt::format("the coordinates of this file are angles in the unit '{}', and not in degrees", crs.unit),
         "Transform it to another system first, as with 'ogr2ogr -t_srs EPSG:4326' or 'gdalwarp -t_srs EPSG:4326'.");
}

}  // namespace

Landscape read_features(Reading& reading, const Keys& keys) {
  keys.forbid({"position"}, "with 'features'", "The position of a feature is its centroid. Remove it.");
  std::vector<std::string> of_tables = with_table_keys();
  std::erase_if(of_tables,
                [](const std::string& key) { return key == "encoding" || key == "skip_gaps" || key == "where"; });
  keys.forbid(of_tables, "with 'features'", "It goes with 'table'.");
  const Item& file = *keys.find("features");
  FeatureLayer layer = read_layer(reading, keys, file);
  Landscape landscape;
  landscape.crs = read_coordinate_system(keys, layer.crs);
  refuse_other_angles(landscape.crs, file);
  std::vector<std::size_t> rows;
  const std::vector<std::size_t> chosen = keep_rows_where(reading, keys, layer.table.value());
  landscape.patches = roster_of_rows(reading, keys, std::move(layer.table.value()), true, rows);
  for (std::size_t& row : rows) row = chosen[row];

  Shapes shapes{.is_text_column = std::move(layer.is_text_column)};
  std::vector<MapPoint> points;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto check = [&](const MapRing& line) {
      check_line(line, landscape.crs.is_in_degrees(), landscape.patches.name(i), file);
    };
    if (layer.outlines.empty()) {
      check({points.emplace_back(layer.points[rows[i]])});
      continue;
    }
    const Outline& outline = shapes.outlines.emplace_back(std::move(layer.outlines[rows[i]]));
    if (outline.empty()) check({{no_data, no_data}});
    for (const MapPolygon& polygon : outline) std::ranges::for_each(polygon, check);
  }
  place_shapes(landscape, std::move(shapes), std::move(points));
  warn_of_plane(reading, landscape, file);
  return landscape;
}

Landscape read_regions(Reading& reading, const Keys& keys) {
  keys.forbid({"habitat", "neighbours", "wrap"}, "with 'regions'",
              "It is for patches that are single cells. To link regions, add 'links: {touching: true}'.");
  const Item& file = *keys.find("raster");
  const Raster raster = reading.raster(file, keys);
  refuse_other_angles(raster.crs, file);
  const auto is_in_region = [](double value) { return value != 0 && !std::isnan(value); };
  std::map<double, std::uint32_t> numbers;
  for (const double value : raster.values) {
    if (!is_in_region(value)) continue;
    if (value != std::floor(value)) {
      refuse(file.place, fmt::format("a cell has the value {}, which cannot be the id of a region", value),
             "Use a raster of whole numbers, or remove 'regions'.");
    }
    numbers.try_emplace(value);
    if (numbers.size() > limits::patches)
      refuse(file.place, "this is past the limit of " + counted(limits::patches, "patch", "patches"),
             "Use fewer regions.");
  }
  if (numbers.empty()) refuse(file.place, "this raster has no regions", "Each of its cells is 0, or has no data.");
  Shapes::Regions regions{raster.frame, {raster.rows, raster.columns}, {}};
  std::vector<std::string> ids;
  for (auto& [value, number] : numbers) {
    regions.values.push_back(value);
    ids.push_back(fmt::format("{:.0f}", value));
    number = static_cast<std::uint32_t>(ids.size());
  }
  std::vector<std::uint32_t> cells(raster.values.size());
  std::ranges::transform(raster.values, cells.begin(),
                         [&](double value) { return is_in_region(value) ? numbers[value] : 0; });

  Landscape landscape;
  landscape.crs = raster.crs;
  if (raster.frame.in_degrees && raster.crs.is_unread) landscape.crs.unit = "degree";
  landscape.patches = {numbers.size(), Labels(std::move(ids)), nullptr};
  Shapes shapes{.outlines = trace_regions(cells, numbers.size(), regions.frame, regions.grid)};
  shapes.regions = std::move(regions);
  place_shapes(landscape, std::move(shapes), {});
  warn_of_plane(reading, landscape, file);
  return landscape;
}

Links read_touching_links(Reading& reading, const Item& item) {
  // This allows for coordinates that were rounded when they were saved. The borders of cells are exact.
  constexpr double tolerance = 1e-5;
  const Landscape& landscape = reading.description.landscape;
  if (!item.as_truth("'touching'"))
    refuse(item.place, "'touching' can only be true", "For no links, write 'list: []'.");
  if (!landscape.has_outlines()) {
    refuse(item.place, "only polygons and regions can touch",
           landscape.grid ? "Neighbouring cells are linked by default, so remove 'links'."
                          : "Read 'patches' from polygons with 'features', or from a raster with 'regions: true'.");
  }
  std::vector<Link> links = touching_links(landscape.shapes->outlines, landscape.shapes->regions ? 0 : tolerance);
  if (links.empty() && landscape.patches.count > 1) {
    reading.description.warnings.push_back(
        fmt::format("{}: no two patches share a border, so there are no links.", item.place.line_name()));
  }
  reading.understood.emplace_back("links join the patches that share a border");
  return {landscape.patches.count, std::move(links)};
}

}  // namespace archipel
