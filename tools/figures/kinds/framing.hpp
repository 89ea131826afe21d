// Which times and which part of the landscape a map shows. Each function gives a note if it leaves something out.
#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

/// Whether the patches are the cells of a grid or a raster.
bool has_cells(const ResultReader& file);

/// Spreads so many maps over the time in which they change, so that they do not repeat each other.
std::string choose_times(Sources& sources, std::size_t count);

/// Keeps the cells within the ranges that were asked for, so that they get all the pixels. Without ranges, a large
/// raster that is nearly all empty is cut down to the part that is not.
std::string choose_cells(Sources& sources, const Request& request);

}  // namespace archipel::figures
