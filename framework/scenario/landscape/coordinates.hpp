#pragma once

#include <archipel/outline.hpp>
#include <vector>

#include "landscape/landscape.hpp"

namespace archipel {

/// The position of each patch, or the centre of its cell. Empty if the patches lie on no map.
std::vector<MapPoint> points_of(const Landscape& landscape);

}  // namespace archipel
