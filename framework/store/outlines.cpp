// Polygons as the CF conventions store them (section 7.5, "Geometries"). They have a group of their own, since a data
// frame of the whole result would otherwise have a row for each corner of each polygon at each time.
#include "store/outlines.hpp"

#include "store/result_source.hpp"

namespace archipel {

void add_outlines(DatasetWriter& file, const Landscape& landscape, const std::vector<std::size_t>& patches) {
  if (!landscape.has_outlines() || patches.empty()) return;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<std::int32_t> patch_nodes;
  std::vector<std::int32_t> ring_nodes;
  std::vector<std::int32_t> is_hole;
  for (const std::size_t patch : patches) {
    const std::size_t first = x.size();
    for (const MapPolygon& polygon : landscape.shapes->outlines[patch]) {
      for (const MapRing& ring : polygon) {
        ring_nodes.push_back(static_cast<std::int32_t>(ring.size()));
        is_hole.push_back(&ring == &polygon.front() ? 0 : 1);
        for (const MapPoint& point : ring) {
          x.push_back(point.x);
          y.push_back(point.y);
        }
      }
    }
    patch_nodes.push_back(static_cast<std::int32_t>(x.size() - first));
  }

  const CoordinateSystem& crs = landscape.crs;
  const bool is_wkt = crs.definition.find('[') != std::string::npos;
  const Values nothing = std::vector<std::int32_t>{0};
  file.begin_group(std::string(outlines_group));
  file.add_numbered_dimension("instance", patches.size());
  file.add_numbered_dimension("part", ring_nodes.size());
  file.add_numbered_dimension("node", x.size());
  file.add_variable("geometry", {}, nothing,
                    {{"geometry_type", "polygon"},
                     {"node_coordinates", "x y"},
                     {"node_count", "node_count"},
                     {"part_node_count", "part_node_count"},
                     {"interior_ring", "interior_ring"},
                     {"grid_mapping", crs.is_known() ? "crs" : ""}});
  if (crs.is_known())
    file.add_variable("crs", {}, nothing, {{"crs_wkt", is_wkt ? crs.definition : ""}, {"spatial_ref", crs.definition}});
  file.add_variable("node_count", {"instance"}, std::move(patch_nodes));
  file.add_variable("part_node_count", {"part"}, std::move(ring_nodes));
  file.add_variable("interior_ring", {"part"}, std::move(is_hole));
  file.add_variable("x", {"node"}, std::move(x),
                    {{"axis", "X"}, {"units", crs.is_in_degrees() ? "degrees_east" : crs.unit}});
  file.add_variable("y", {"node"}, std::move(y),
                    {{"axis", "Y"}, {"units", crs.is_in_degrees() ? "degrees_north" : crs.unit}});
  file.end_group();
}

}  // namespace archipel
