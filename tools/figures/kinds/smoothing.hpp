// Ways to follow a trajectory between its recorded times.
#pragma once

#include "figures/kinds/field.hpp"

namespace archipel::figures {

/// The largest angle, in degrees, by which a path turns at one of its points, where its extent is drawn as a square.
/// Turns that are too small to be seen do not count.
double sharpest_turn(const std::vector<Point>& path);

/// The first run of a view, made again with so many records in each of its intervals. The new view keeps the same
/// patches and classes. There is none if the scenario cannot be run like that, or if the system is large.
std::optional<View> run_again(const ResolvedScenario& scenario, const View& view,
                              const std::vector<std::string>& variables, std::size_t parts);

/// Whether two paths are so near each other, point by point, that they look the same.
bool look_alike(const std::vector<Point>& a, const std::vector<Point>& b);

/// A Catmull-Rom spline through points at these times, with so many points in each interval.
std::vector<Point> spline_through(const std::vector<Point>& path, const std::vector<double>& times, std::size_t parts);

}  // namespace archipel::figures
