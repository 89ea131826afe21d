#pragma once

#include "figures/figure.hpp"

namespace archipel::figures {

/// Widens limits to hold a value, if that is finite.
void widen(Limits& limits, double value);

/// A scale with both ends set, to show these values with a margin.
Scale fitted(Scale scale, const Limits& values);

/// Gives every scale its range, and every shade its colour. Panels that show the same thing share a range.
void resolve_scales(Figure& figure);

}  // namespace archipel::figures
