#include "gis/crs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cctype>
#include <cmath>
#include <limits>
#include <numbers>

namespace archipel {
namespace {

constexpr const char* crs_purpose = "working with a coordinate system";

bool is_crs_code(std::string_view text) {
  const std::size_t colon = text.find(':');
  const std::string authority = lower_case(text.substr(0, colon));
  const bool is_known = authority == "epsg" || authority == "esri" || authority == "ignf" || authority == "ogc";
  return is_known && colon != std::string_view::npos &&
         std::ranges::all_of(text.substr(colon + 1), [](unsigned char c) { return std::isalnum(c) != 0; });
}

/// GDAL would also take the name of a file or a web address, so it is told what kind of text it gets.
gdal::Owned try_handle(std::string text) {
  constexpr int easting_first = 0;
  gdal::Owned handle = gdal::owned(gdal::new_crs(nullptr), gdal::release_crs);
  int failure = 0;
  if (is_crs_code(text)) {
    failure = gdal::crs_from_code(handle.get(), text.c_str());
  } else if (text.starts_with("+proj=")) {
    failure = gdal::crs_from_proj(handle.get(), text.c_str());
  } else {
    char* start = text.data();
    failure = gdal::crs_from_wkt(handle.get(), &start);
  }
  if (failure == 0) {
    gdal::set_axis_order(handle.get(), easting_first);
  } else {
    handle.reset();
  }
  return handle;
}

std::string unit_of(gdal::Handle handle) {
  const auto is_near = [](double a, double b) { return std::abs(a / b - 1) < 1e-9; };
  char* name = nullptr;
  if (gdal::is_geographic(handle) != 0) {
    if (is_near(gdal::angular_unit(handle, &name), std::numbers::pi / 180)) return "degree";
  } else {
    const double metres = gdal::linear_unit(handle, &name);
    if (is_near(metres, 1)) return "m";
    if (is_near(metres, 1000)) return "km";
  }
  return gdal::text_of(name);
}

double scale_to(gdal::Handle handle, const std::string& unit) {
  if ((unit != "m" && unit != "km") || gdal::is_geographic(handle) != 0) return 1;
  return (unit == "km" ? 1000 : 1) / gdal::linear_unit(handle, nullptr);
}

}  // namespace

CoordinateSystem crs_from_handle(gdal::Handle handle) {
  // A GeoPackage without a coordinate system has one of these two.
  const std::string name = handle != nullptr ? lower_case(gdal::text_of(gdal::crs_name(handle))) : "";
  if (handle == nullptr || name == "undefined geographic srs" || name == "undefined cartesian srs") return {};
  const gdal::Owned flat = gdal::owned(gdal::copy_crs(handle), gdal::release_crs);
  gdal::drop_height(flat.get(), nullptr);
  char* text = nullptr;
  const std::array<gdal::Text, 3> options{"FORMAT=WKT2_2019", "MULTILINE=NO", nullptr};
  gdal::crs_to_wkt(flat.get(), &text, options.data());
  const gdal::Owned owner = gdal::owned(text, gdal::free_memory);
  return {gdal::text_of(text), unit_of(flat.get())};
}

gdal::Owned handle_of(const CoordinateSystem& crs) {
  gdal::Owned handle = try_handle(crs.definition);
  if (handle) return handle;
  throw InputError(fmt::format("GDAL does not know the coordinate system '{:.60}'", crs.definition),
                   "Name it in the scenario, as in 'crs: EPSG:3067'.");
}

std::optional<CoordinateSystem> parse_crs(const std::string& text) {
  const gdal::Session session(crs_purpose);
  const gdal::Owned handle = try_handle(std::string(trimmed(text)));
  if (!handle) return std::nullopt;
  return crs_from_handle(handle.get());
}

CoordinateSystem crs_of_geotiff(std::string bytes) {
  if (!gdal::is_installed()) return {.is_unread = true};
  gdal::Session session(crs_purpose);
  const std::string path = session.add_file("map.tif", std::move(bytes));
  const std::array<gdal::Text, 2> drivers{"GTiff", nullptr};
  const gdal::Owned file =
      gdal::owned(gdal::open(path.c_str(), gdal::open_raster, drivers.data(), nullptr, nullptr), gdal::close);
  const CoordinateSystem crs = crs_from_handle(file ? gdal::raster_crs(file.get()) : nullptr);
  // Of keys that name no projection, GDAL makes a local system, which says no more than the unit.
  return crs.definition.starts_with("ENGCRS") ? CoordinateSystem{"", crs.unit == "unknown" ? "" : crs.unit} : crs;
}

std::string name_of(const CoordinateSystem& crs) {
  const gdal::Session session(crs_purpose);
  return gdal::text_of(gdal::crs_name(handle_of(crs).get()));
}

std::string epsg_code_of(const CoordinateSystem& crs) {
  const gdal::Session session(crs_purpose);
  const gdal::Owned handle = handle_of(crs);
  if (gdal::text_of(gdal::authority_name(handle.get(), nullptr)) != "EPSG") return {};
  return gdal::text_of(gdal::authority_code(handle.get(), nullptr));
}

double scale_to_definition(const CoordinateSystem& crs) {
  if (!crs.is_known() || crs.is_in_degrees()) return 1;
  const gdal::Session session(crs_purpose);
  return scale_to(handle_of(crs).get(), crs.unit);
}

Transformation::Transformation(const CoordinateSystem& from, const CoordinateSystem& to) {
  const gdal::Owned source = handle_of(from);
  const gdal::Owned target = handle_of(to);
  way_.reset(gdal::new_transformation(source.get(), target.get()));
  source_scale_ = scale_to(source.get(), from.unit);
  target_scale_ = scale_to(target.get(), to.unit);
}

bool Transformation::apply(std::span<MapPoint> points) const {
  if (!way_) return false;
  const std::size_t at_once = std::min<std::size_t>(points.size(), 4096);
  constexpr double nowhere = std::numeric_limits<double>::quiet_NaN();
  std::vector<double> x(at_once);
  std::vector<double> y(at_once);
  std::vector<int> is_done(at_once);
  for (std::size_t first = 0; first < points.size(); first += at_once) {
    const std::size_t count = std::min(at_once, points.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      x[i] = points[first + i].x * source_scale_;
      y[i] = points[first + i].y * source_scale_;
      is_done[i] = 0;
    }
    gdal::transform(way_.get(), static_cast<int>(count), x.data(), y.data(), nullptr, is_done.data());
    for (std::size_t i = 0; i < count; ++i) {
      const bool has_place = is_done[i] != 0 && std::isfinite(x[i] + y[i]);
      points[first + i] = has_place ? MapPoint{x[i] / target_scale_, y[i] / target_scale_} : MapPoint{nowhere, nowhere};
    }
  }
  return true;
}

bool is_far_from_area_of_use(const CoordinateSystem& crs, const MapPoint& degrees) {
  // Countries use one zone of a projection for some way beyond it.
  constexpr double margin = 10;
  const gdal::Session session(crs_purpose);
  double west = 0;
  double south = 0;
  double east = 0;
  double north = 0;
  gdal::Text name = nullptr;
  if (gdal::area_of_use(handle_of(crs).get(), &west, &south, &east, &north, &name) == 0 || west < -360) return false;
  if (east < west) east += 360;
  const double from_middle = std::abs(std::remainder(degrees.x - (west + east) / 2, 360));
  return !(from_middle <= (east - west) / 2 + margin && degrees.y >= south - margin && degrees.y <= north + margin);
}

}  // namespace archipel
