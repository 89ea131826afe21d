#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "landscape/landscape.hpp"

namespace archipel {

constexpr double earth_radius = 6371;  ///< In km.

struct Neighbour {
  std::uint32_t patch;
  double distance;
};

/// Fills the list with the other patches within reach of this one, in rising order.
using NeighbourSearch = std::function<void(std::size_t patch, std::vector<Neighbour>& found)>;

/// For a landscape that has distances. They are in cells on a lattice, the short way round if it wraps, and in km
/// along great circles between longitudes and latitudes. `within` may be infinite.
NeighbourSearch neighbour_search(const Landscape& landscape, double within);

}  // namespace archipel
