#pragma once

#include "figures/figure.hpp"

namespace archipel::figures {

/// As on an axis: "0.01", "10⁻⁶".
std::string power_of_ten_text(int exponent);

/// The least of 1, 2, 5, 10, ... that is this or more.
double round_step(double least);

/// Round values within a scale's range, or its names, no more than about so many. A tick without text is a minor one.
std::vector<Tick> ticks_of(const Scale& scale, double most);

}  // namespace archipel::figures
