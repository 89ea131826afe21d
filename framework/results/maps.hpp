// A part of a result as a file for a GIS. All the variables lie along `patch`.
#pragma once

#include <archipel/results/view.hpp>
#include <ostream>

#include "gis/writers.hpp"

namespace archipel::results {

enum class MapFormat { geotiff, geojson, geopackage };

/// Gives the warnings.
std::vector<std::string> write_map(const MapTarget& target, MapFormat format, const View& view,
                                   const Variables& variables, const Dimensions& mean_over);

/// Writes text to the target. Failures are thrown as MachineError.
void write_text_file(const MapTarget& target, const std::function<void(std::ostream&)>& write);

}  // namespace archipel::results
