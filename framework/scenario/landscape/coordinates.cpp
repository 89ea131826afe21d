// The coordinate systems of the landscape and of the rasters that a scenario names.
#include "scenario/landscape/coordinates.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>

#include "gis/crs.hpp"
#include "scenario/reading.hpp"
#include "table/packed/gzip.hpp"
#include "text/encoding.hpp"

namespace archipel {
namespace {

/// That of a raster which has none of its own, as no ASCII grid has.
CoordinateSystem crs_beside(Reading& reading, std::filesystem::path path, const Place& place) {
  if (path.extension() == ".gz") path.replace_extension();
  std::error_code error;
  if (!std::filesystem::is_regular_file(path.replace_extension(".prj"), error)) return {};
  const std::string text = decode(reading.bytes(path, place), path.string()).text;
  if (!gdal::is_installed()) return {.is_unread = true};
  if (const std::optional<CoordinateSystem> crs = parse_crs(text)) return *crs;
  reading.description.warnings.push_back(fmt::format(
      "{}: this is not WKT, so it is not read. Name the coordinate system, as in 'crs: EPSG:3067'.", path.string()));
  return {};
}

}  // namespace

std::vector<MapPoint> points_of(const Landscape& landscape) {
  if (!landscape.habitat && landscape.position.empty()) return {};
  std::vector<MapPoint> points(landscape.patches.count);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (const auto& habitat = landscape.habitat) {
      points[i] = {habitat->frame.x(landscape.column_of(i)), habitat->frame.y(landscape.row_of(i))};
    } else {
      points[i] = {landscape.position[0].values[i], landscape.position[1].values[i]};
    }
  }
  return points;
}

CoordinateSystem read_coordinate_system(const Keys& keys, CoordinateSystem own) {
  if (const Item* named = keys.find("crs")) {
    const std::string& text = named->as_text("'crs'");
    const std::optional<CoordinateSystem> crs = parse_crs(parse_number(text) ? "EPSG:" + text : text);
    if (!crs) {
      refuse(named->place, "this is not a known coordinate system",
             "Write a code such as EPSG:3067, a PROJ string that starts with +proj=, or WKT.");
    }
    own = *crs;
  }
  if (const Item* unit = keys.find("unit")) {
    if (own.is_in_degrees()) refuse(unit->place, "these coordinates are in degrees", "Remove 'unit'.");
    own.unit = unit->as_choice("'unit'", {"m", "km"}) == 0 ? "m" : "km";
  }
  return own;
}

void check_area_of_use(Reading& reading, const Landscape& landscape, const Place& place) {
  const std::vector<MapPoint> points = points_of(landscape);
  std::vector<MapPoint> middle{points.at(points.size() / 2)};
  if (!Transformation(landscape.crs, wgs84()).apply(middle) || !is_far_from_area_of_use(landscape.crs, middle[0]))
    return;
  reading.description.warnings.push_back(
      fmt::format("{}: this puts the patches at longitude {:.1f} and latitude {:.1f}, far from the area that {} is "
                  "meant for. Check "
                  "the code, and that x and y are not swapped. If they are in km, add 'unit: km'.",
                  place.line_name(), middle[0].x, middle[0].y, name_of(landscape.crs)));
}

Raster Reading::raster(const Item& file, const Keys& keys) {
  constexpr std::size_t most_bands = 65535;
  std::optional<std::size_t> band;
  if (const Item* chosen = keys.find("band")) band = scope.whole(*chosen, "'band'", most_bands);
  const std::string name = path_of(file).string();
  std::string contents = without_gzip(bytes(name, file.place), name);
  Raster raster = read_raster(name, contents, band);
  if (keys.find("crs") == nullptr) {
    if (raster.crs.is_unread) raster.crs = crs_of_geotiff(std::move(contents));
    if (raster.crs == CoordinateSystem()) raster.crs = crs_beside(*this, name, file.place);
  }
  raster.crs = read_coordinate_system(keys, raster.crs);
  if (raster.crs.is_known() || keys.find("unit") != nullptr) raster.frame.in_degrees = raster.crs.is_in_degrees();
  if (raster.crs.is_unread)
    raster.notices.emplace_back("its coordinate system can be read only with GDAL, so the result will not have it");
  for (const std::string& notice : raster.notices) description.warnings.push_back(fmt::format("{}: {}", name, notice));
  return raster;
}

}  // namespace archipel
