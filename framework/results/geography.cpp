#include <algorithm>
#include <archipel/results/geography.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <span>

#include "store/result_source.hpp"
#include "text/limits.hpp"
#include "text/source.hpp"

namespace archipel::results {
namespace {

[[noreturn]] void refuse_geography(const ResultReader& file) {
  refuse_file(file.path(), "the map in this file is damaged. Copy it again, or run its scenario again.", "");
}

std::vector<double> numbers_in_attribute(const ResultReader& file, const std::string& key, std::size_t count) {
  std::vector<double> numbers;
  for (const std::string& word : split(file.attribute(key), ' ')) {
    const std::optional<double> number = parse_number(word);
    if (!number) refuse_geography(file);
    numbers.push_back(*number);
  }
  if (numbers.size() != count) refuse_geography(file);
  return numbers;
}

std::optional<RasterGrid> raster_of(const ResultReader& file) {
  if (file.attribute("raster_transform").empty() || file.attribute("raster_shape").empty()) return std::nullopt;
  const std::vector<double> shape = numbers_in_attribute(file, "raster_shape", 2);
  if (shape[0] < 1 || shape[1] < 1 || shape[0] * shape[1] > limits::raster_cells) refuse_geography(file);
  RasterGrid grid{static_cast<std::size_t>(shape[0]), static_cast<std::size_t>(shape[1])};
  std::ranges::copy(numbers_in_attribute(file, "raster_transform", grid.transform.size()), grid.transform.begin());
  if (!std::isnormal(grid.transform[1] * grid.transform[5])) refuse_geography(file);
  return grid;
}

const Variable* numbers_by_patch(const ResultReader& file, const std::string& name) {
  const Variable* found = file.find(name);
  const bool fits =
      found != nullptr && found->type != ResultReader::Type::text && found->dimensions == Dimensions{"patch"};
  return fits ? found : nullptr;
}

}  // namespace

Geography geography_of(const ResultReader& file) {
  Geography geography{.unit = file.attribute("coordinate_unit"),
                      .crs = file.attribute("crs"),
                      .raster = raster_of(file),
                      .has_outlines = file.find(std::string(outlines_group) + "/node_count") != nullptr};
  const std::array plane{numbers_by_patch(file, "patch_x"), numbers_by_patch(file, "patch_y")};
  const std::array globe{numbers_by_patch(file, "patch_lon"), numbers_by_patch(file, "patch_lat")};
  const bool has_plane = plane[0] != nullptr && plane[1] != nullptr;
  const bool is_on_globe = globe[0] != nullptr && globe[1] != nullptr && (!has_plane || geography.unit == "degree");
  if (!has_plane && !is_on_globe) return geography;
  geography.x = is_on_globe ? globe[0] : plane[0];
  geography.y = is_on_globe ? globe[1] : plane[1];
  // The first release did not store what longitudes and latitudes refer to.
  if (is_on_globe && geography.unit.empty()) {
    geography.unit = "degree";
    geography.crs = "EPSG:4326";
  }
  return geography;
}

std::vector<Outline> outlines_of(const View& view) {
  const ResultReader& file = view.file();
  if (!geography_of(file).has_outlines) return {};
  const auto read = [&](const char* name) { return file.numbers(std::string(outlines_group) + "/" + name); };
  const std::vector<double> patch_nodes = read("node_count");
  const std::vector<double> ring_nodes = read("part_node_count");
  const std::vector<double> is_hole = read("interior_ring");
  const std::vector<double> x = read("x");
  const std::vector<double> y = read("y");
  if (patch_nodes.size() != file.coordinate("patch").shape.front() || is_hole.size() != ring_nodes.size() ||
      x.size() != y.size())
    refuse_geography(file);

  std::vector<Outline> all(patch_nodes.size());
  std::size_t ring = 0;
  std::size_t node = 0;
  for (std::size_t patch = 0; patch < all.size(); ++patch) {
    for (const std::size_t first = node; static_cast<double>(node - first) < patch_nodes[patch]; ++ring) {
      const bool fits =
          ring < ring_nodes.size() && ring_nodes[ring] >= 1 && ring_nodes[ring] <= static_cast<double>(x.size() - node);
      if (!fits || (is_hole[ring] != 0 && all[patch].empty())) refuse_geography(file);
      if (is_hole[ring] == 0) all[patch].emplace_back();
      MapRing& points = all[patch].back().emplace_back(static_cast<std::size_t>(ring_nodes[ring]));
      for (MapPoint& point : points) {
        point = {x[node], y[node]};
        if (!std::isfinite(point.x + point.y)) refuse_geography(file);
        ++node;
      }
    }
  }
  const Picks picks = view.picks("patch");
  std::vector<Outline> kept(picks.size());
  for (std::size_t i = 0; i < kept.size(); ++i) kept[i] = std::move(all[picks[i]]);
  return kept;
}

}  // namespace archipel::results
