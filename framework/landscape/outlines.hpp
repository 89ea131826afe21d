// The geometry of patches that have outlines.
#pragma once

#include <archipel/outline.hpp>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "landscape/lattice.hpp"
#include "landscape/links.hpp"
#include "table/raster.hpp"

namespace archipel {

/// Turns outer rings anticlockwise, and holes clockwise. The functions below need that.
void orient(Outline& outline);

double area_on_plane(const Outline& outline);
/// In km², of an outline in degrees whose edges are straight in longitude and latitude.
double area_on_globe(const Outline& outline);
/// In degrees, the parts on both sides of the 180th meridian are taken as neighbours.
MapPoint centroid_of(const Outline& outline, bool in_degrees);
bool is_inside(const MapPoint& point, const Outline& outline);

/// Visits each cell whose centre is inside, by its number.
void for_each_cell_in(const Outline& outline, const MapFrame& frame, const Lattice& grid,
                      const std::function<void(std::size_t)>& visit);

/// The outline of each region, from the region of each cell. Regions count from 1, and 0 is none.
std::vector<Outline> trace_regions(std::span<const std::uint32_t> cells, std::size_t regions, const MapFrame& frame,
                                   const Lattice& grid);

/// Both ways between outlines that share a stretch of border, or whose borders cross. A corner is not enough. Borders
/// count as shared up to a gap of `tolerance` times the size of the smaller patch.
std::vector<Link> touching_links(const std::vector<Outline>& outlines, double tolerance);

}  // namespace archipel
