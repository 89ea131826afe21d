// GeoPackage and GeoTIFF, through GDAL.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>

#include "gis/crs.hpp"
#include "gis/gdal.hpp"
#include "gis/writers.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// A file that GDAL writes.
class GdalOutput {
 public:
  explicit GdalOutput(const MapTarget& target) : target_(target), session_("writing " + target.name.string()) {}

  gdal::Handle create(gdal::Text driver, int columns, int rows, int bands, gdal::List options) {
    // GDAL gives meanings of its own to paths that start with /vsi, or with a word and a colon.
    const std::string path = "/." + std::filesystem::absolute(target_.path).string();
    session_.forget_error();
    file_.reset(
        gdal::create(gdal::driver(driver), path.c_str(), columns, rows, bands, bands > 0 ? gdal::float64 : 0, options));
    check(file_ != nullptr);
    return file_.get();
  }

  void check(bool has_succeeded) const {
    if (has_succeeded && session_.error().empty()) return;
    throw MachineError(fmt::format("cannot write {}: {}", target_.name.string(), session_.error()));
  }

  void close() {
    file_.reset();
    check(true);
  }

 private:
  const MapTarget& target_;
  gdal::Session session_;
  gdal::Owned file_ = gdal::owned(nullptr, gdal::close);
};

gdal::Handle new_polygon(const MapPolygon& rings) {
  gdal::Handle polygon = gdal::new_geometry(gdal::polygon);
  for (const MapRing& points : rings) {
    gdal::Handle ring = gdal::new_geometry(gdal::linear_ring);
    for (const MapPoint& point : points) gdal::add_point(ring, point.x, point.y);
    gdal::give_part(polygon, ring);
  }
  return polygon;
}

gdal::Handle new_geometry_of(const FeatureOutput::Feature& feature, unsigned type) {
  if (type == gdal::polygon) return new_polygon(feature.outline.front());
  gdal::Handle geometry = gdal::new_geometry(type);
  if (type == gdal::point) gdal::add_point(geometry, feature.point.x, feature.point.y);
  for (const MapPolygon& polygon : feature.outline) gdal::give_part(geometry, new_polygon(polygon));
  return geometry;
}

/// The columns for the key and the geometry give way to those of the user.
std::string free_column(const FeatureOutput& features, std::string name) {
  const auto has_name = [&](const FeatureOutput::Field& field) { return lower_case(field.name) == name; };
  while (std::ranges::any_of(features.fields, has_name)) name += '_';
  return name;
}

}  // namespace

void write_geopackage(const MapTarget& target, const FeatureOutput& features) {
  constexpr std::array geometry_types{gdal::point, gdal::polygon, gdal::multi_polygon};
  constexpr std::array field_types{gdal::real_field, gdal::integer64_field, gdal::string_field};
  GdalOutput output(target);
  const gdal::Owned crs =
      handle_of(features.crs.is_known() ? features.crs : CoordinateSystem{R"(LOCAL_CS["Undefined Cartesian SRS"])"});
  gdal::Handle file = output.create("GPKG", 0, 0, 0, nullptr);
  const std::string key = "FID=" + free_column(features, "fid");
  const std::string geometry = "GEOMETRY_NAME=" + free_column(features, "geom");
  const std::array<gdal::Text, 3> options{key.c_str(), geometry.c_str(), nullptr};
  const unsigned type = geometry_types.at(static_cast<std::size_t>(features.shape));
  gdal::Handle layer = gdal::create_layer(file, features.name.c_str(), crs.get(), type, options.data());
  output.check(layer != nullptr);
  for (const auto& [name, kind] : features.fields) {
    const gdal::Owned field =
        gdal::owned(gdal::new_field(name.c_str(), field_types.at(static_cast<std::size_t>(kind))), gdal::destroy_field);
    output.check(gdal::add_field(layer, field.get(), 0) == 0);
  }
  output.check(gdal::start_transaction(file, 0) == 0);
  for (std::size_t i = 0; i < features.count; ++i) {
    const FeatureOutput::Feature feature = features.feature(i);
    const gdal::Owned row = gdal::owned(gdal::new_feature(gdal::layer_fields(layer)), gdal::destroy_feature);
    for (std::size_t k = 0; k < feature.values.size(); ++k) {
      if (const auto* text = std::get_if<std::string>(&feature.values[k])) {
        gdal::set_text(row.get(), static_cast<int>(k), text->c_str());
      } else if (const double number = std::get<double>(feature.values[k]); !std::isnan(number)) {
        gdal::set_number(row.get(), static_cast<int>(k), number);
      }
    }
    gdal::give_geometry(row.get(), new_geometry_of(feature, type));
    output.check(gdal::add_feature(layer, row.get()) == 0);
  }
  output.check(gdal::commit_transaction(file) == 0);
  output.close();
}

void write_geotiff(const MapTarget& target, const RasterOutput& raster) {
  constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
  require_memory(2 * static_cast<double>(raster.rows * raster.columns * sizeof(double)), "a band of this raster",
                 "Export it as a GeoPackage.");
  const int columns = static_cast<int>(raster.columns);
  const int rows = static_cast<int>(raster.rows);
  GdalOutput output(target);
  const std::array<gdal::Text, 5> options{"COMPRESS=DEFLATE", "ZLEVEL=1", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER",
                                          nullptr};
  gdal::Handle file = output.create("GTiff", columns, rows, static_cast<int>(raster.bands.size()), options.data());
  std::array<double, 6> transform = raster.transform;
  output.check(gdal::set_transform(file, transform.data()) == 0);
  if (raster.crs.is_known()) output.check(gdal::set_raster_crs(file, handle_of(raster.crs).get()) == 0);
  // All that describes the bands comes before their cells, or GDAL would write it again for each.
  for (std::size_t i = 0; i < raster.bands.size(); ++i) {
    gdal::Handle band = gdal::band(file, static_cast<int>(i + 1));
    gdal::set_no_data(band, no_value);
    gdal::set_description(band, raster.bands[i].name.c_str());
    for (const auto& [key, value] : raster.bands[i].metadata)
      gdal::set_metadata(band, key.c_str(), value.c_str(), nullptr);
  }
  std::vector<double> cells;
  for (std::size_t i = 0; i < raster.bands.size(); ++i) {
    cells.assign(raster.rows * raster.columns, no_value);
    raster.fill(i, cells);
    gdal::Handle band = gdal::band(file, static_cast<int>(i + 1));
    output.check(gdal::transfer(band, gdal::writing, 0, 0, columns, rows, cells.data(), columns, rows, gdal::float64, 0,
                                0) == 0);
    output.check(gdal::flush_band(band) == 0);
  }
  output.close();
}

}  // namespace archipel
