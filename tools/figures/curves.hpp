// A slice as a curve along one dimension.
#pragma once

#include <archipel/status.hpp>

#include "figures/arrange.hpp"

namespace archipel::figures {

/// A line, or if the slice is pooled, bands around one. `along` may be empty, for a single value.
void add_curve(Figure& figure, Panel& panel, const Slice& slice, const std::string& along, const Request& request);

/// The mean of a pooled slice, without bands.
void add_mean_curve(Panel& panel, const Slice& slice, const std::string& along);

/// For a curve or a cloud of so many symbols.
double symbol_size(std::size_t count);

/// The line, with a dot at each point if `is_dotted`, and else at those that have no neighbour to join.
void add_line(Panel& panel, const Slice& slice, const std::vector<Point>& points, bool is_dotted);

/// Marks runs that ended in this way, if it is not the usual one.
void add_endings(Figure& figure, Panel& panel, const Slice& slice, Status status, Shape shape,
                 std::vector<Point> points);

/// Marks on the lower edge where along a dimension the runs did not finish, or were stopped before they had a value.
void add_unfinished(Figure& figure, Panel& panel, const Slice& slice, const std::string& along,
                    const std::function<double(std::size_t)>& place);

}  // namespace archipel::figures
