#include "results/maps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/words.hpp>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <set>

#include "gis/crs.hpp"
#include "platform/file.hpp"
#include "results/map_layers.hpp"
#include "results/patch_places.hpp"

namespace archipel::results {
namespace {

/// What a map is made of.
struct MapSource {
  const View& view;
  const Variables& variables;
  const Dimensions& mean_over;
  PatchPlaces places{view};
  bool has_partial_means = false;
};

void write_bands(const MapTarget& target, MapSource& source) {
  const View& view = source.view;
  const PatchPlaces& places = source.places;
  constexpr std::size_t most_bands = 65535;
  if (!places.is_on_grid())
    refuse_file(target.name, "the patches of this result did not come from a raster or a grid",
                "Export them as .gpkg or .geojson.");
  const std::vector<MapLayer> layers = map_layers(view, source.variables, source.mean_over, most_bands, "band");
  const MapFrame& frame = places.frame();
  RasterOutput raster{places.grid().rows,
                      places.grid().columns,
                      {frame.left, frame.cell_width, 0, frame.top, 0, -frame.cell_height},
                      places.crs()};
  for (const MapLayer& layer : layers) raster.bands.push_back({layer.name, layer.labels});
  raster.fill = [&](std::size_t band, std::vector<double>& cells) {
    (*view.progress())(static_cast<double>(band) / static_cast<double>(layers.size()));
    const std::vector<double> values = layers[band].numbers(0, view.size("patch"), source.has_partial_means);
    for (std::size_t patch = 0; patch < values.size(); ++patch) places.fill_cells(patch, values[patch], cells);
  };
  write_geotiff(target, raster);
}

/// The values of each patch in turn. The result holds them layer by layer, so they are read for many patches at once.
class PatchValues {
 public:
  using Row = std::vector<std::variant<double, std::string>>;

  PatchValues(const std::vector<MapLayer>& layers, MapSource& source) : layers_(layers), source_(source) {}

  Row take(std::size_t patch) {
    if (patch >= first_ + rows_.size()) read_from(patch);
    return std::move(rows_[patch - first_]);
  }

 private:
  void read_from(std::size_t first) {
    constexpr std::size_t values_at_once = 1U << 20U;
    first_ = first;
    rows_.assign(std::min(source_.view.size("patch") - first, values_at_once / layers_.size()), Row(layers_.size()));
    for (std::size_t k = 0; k < layers_.size(); ++k) {
      if (layers_[k].variable->type == ResultReader::Type::text) {
        Cursor cursor(layers_[k].view.part("patch", first, rows_.size()), *layers_[k].variable, {"patch"});
        for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i][k] = cursor.text(i);
      } else {
        const std::vector<double> numbers = layers_[k].numbers(first, rows_.size(), source_.has_partial_means);
        for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i][k] = numbers[i];
      }
    }
  }

  const std::vector<MapLayer>& layers_;
  MapSource& source_;
  std::size_t first_ = 0;
  std::vector<Row> rows_;
};

/// A GIS does not tell S from s.
std::vector<FeatureOutput::Field> fields_for(const std::vector<MapLayer>& layers) {
  using Kind = FeatureOutput::Field::Kind;
  constexpr std::array kinds{Kind::real, Kind::whole, Kind::text};
  std::vector<FeatureOutput::Field> fields;
  std::set<std::string> taken;
  for (const MapLayer& layer : layers) {
    std::string name = layer.name;
    while (!taken.insert(lower_case(name)).second) name += '_';
    fields.push_back(
        {name, layer.pooled.empty() ? kinds.at(static_cast<std::size_t>(layer.variable->type)) : Kind::real});
  }
  return fields;
}

void move_to_wgs84(FeatureOutput::Feature& feature, const Transformation& way, const MapTarget& target) {
  const auto move = [&](std::vector<MapPoint>& points) {
    if (!way.apply(points) || std::ranges::any_of(points, [](const MapPoint& p) { return std::isnan(p.x); }))
      refuse_file(target.name, "GeoJSON cannot hold the coordinate system of this result", "Export it as .gpkg.");
  };
  for (MapPolygon& polygon : feature.outline) std::ranges::for_each(polygon, move);
  if (!feature.outline.empty()) return;
  std::vector<MapPoint> point{feature.point};
  move(point);
  feature.point = point[0];
}

void write_as_geojson(const MapTarget& target, FeatureOutput features, std::vector<std::string>& warnings) {
  const bool is_implied = !features.crs.is_known() || features.crs.definition == wgs84().definition;
  const std::string code = is_implied ? "4326" : epsg_code_of(features.crs);
  if (code.empty()) {
    warnings.emplace_back(
        "GeoJSON can name only a coordinate system that has an EPSG code, so this map is transformed "
        "to longitude and latitude. A GeoPackage would keep the original.");
    features.feature = [&, original = features.feature,
                        way = std::make_shared<Transformation>(features.crs, wgs84())](std::size_t patch) {
      FeatureOutput::Feature feature = original(patch);
      move_to_wgs84(feature, *way, target);
      return feature;
    };
  }
  write_text_file(target, [&](std::ostream& out) {
    if (const std::size_t infinite = write_geojson(out, features, code == "4326" ? "" : code); infinite > 0)
      warnings.push_back(fmt::format("GeoJSON cannot hold infinity, so it lacks {}.", counted(infinite, "value")));
  });
}

void write_features(const MapTarget& target, MapFormat format, MapSource& source, std::vector<std::string>& warnings) {
  const View& view = source.view;
  const PatchPlaces& places = source.places;
  constexpr std::size_t most_columns = 1998;  // SQLite has 2,000, with the key and the geometry.
  Variables all{&view.file().coordinate("patch")};
  for (const Variables& more : {variables_in(view.file(), Role::trait), source.variables})
    std::ranges::copy_if(more, std::back_inserter(all),
                         [&](const Variable* one) { return std::ranges::count(all, one) == 0; });
  const std::vector<MapLayer> layers = map_layers(view, all, source.mean_over, most_columns, "column");
  FeatureOutput features{"patches", places.crs(), places.shape(), fields_for(layers), view.size("patch")};
  PatchValues values(layers, source);
  features.feature = [&](std::size_t patch) {
    (*view.progress())(static_cast<double>(patch) / static_cast<double>(features.count));
    FeatureOutput::Feature feature = places.feature(patch);
    feature.values = values.take(patch);
    return feature;
  };
  if (format == MapFormat::geojson) {
    write_as_geojson(target, features, warnings);
  } else {
    write_geopackage(target, features);
  }
}

}  // namespace

void write_text_file(const MapTarget& target, const std::function<void(std::ostream&)>& write) {
  std::ofstream out(target.path, std::ios::binary);
  if (out) write(out);
  out.close();
  if (!out) throw write_error(target.name, {errno, std::generic_category()});
}

std::vector<std::string> write_map(const MapTarget& target, MapFormat format, const View& view,
                                   const Variables& variables, const Dimensions& mean_over) {
  MapSource source{view, variables, mean_over};
  std::vector<std::string> warnings;
  if (!source.places.crs().is_known()) {
    warnings.emplace_back(
        "this result has no coordinate system, so a GIS cannot tell where the map lies. Name one in "
        "the scenario, as in 'crs: EPSG:3067', and run it again.");
  }
  if (format == MapFormat::geotiff) {
    write_bands(target, source);
  } else {
    write_features(target, format, source, warnings);
  }
  if (source.has_partial_means) {
    warnings.emplace_back(
        "in some patches only some of the values exist, for example where a time never came. The mean describes only "
        "those.");
  }
  const std::string unfinished = endings_text(count_endings(view), Status::blow_up);
  if (!unfinished.empty()) warnings.push_back("the map lacks values of runs that did not finish: " + unfinished);
  return warnings;
}

}  // namespace archipel::results
