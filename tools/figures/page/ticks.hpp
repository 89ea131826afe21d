#pragma once

#include "figures/figure.hpp"

namespace archipel::figures {

/// Round values within a scale's range, or its names, no more than about so many. A tick without text is a minor one.
std::vector<Tick> ticks_of(const Scale& scale, double most);

}  // namespace archipel::figures
