#pragma once

#include <functional>

#include "figures/figure.hpp"

namespace archipel::figures {

/// Whether a zero is accepted that lies between two neighbours with these values.
using ZeroTest = std::function<bool(const Point& zero, double from, double to)>;

/// The line on which values on a grid pass 0, by marching squares. The values go row by row, and the points count
/// columns and rows from 0. Each segment is followed by a break.
std::vector<Point> zero_contour(const std::vector<double>& values, std::size_t columns, const ZeroTest& accepts = {});

}  // namespace archipel::figures
