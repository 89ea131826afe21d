// The shape of a patch on a map.
#pragma once

#include <vector>

namespace archipel {

/// x is the easting or the longitude, and y the northing or the latitude.
struct MapPoint {
  double x = 0;
  double y = 0;

  bool operator==(const MapPoint& other) const = default;
};

/// A closed line: its last point repeats its first.
using MapRing = std::vector<MapPoint>;
/// The outer ring, which runs anticlockwise, and then the holes, which run clockwise.
using MapPolygon = std::vector<MapRing>;
/// A patch may consist of several polygons, such as the islands of a province.
using Outline = std::vector<MapPolygon>;

}  // namespace archipel
