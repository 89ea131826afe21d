// Draws from the gamma distribution, by the rejection method of Marsaglia and Tsang (2000).
#pragma once

#include <span>

namespace archipel {

/// Replaces each shape by the logarithm of a draw with the scale 1, as one uniform number decides. The draw itself
/// often underflows if the shape is small. A shape of 0 gives minus infinity, and a negative or infinite one gives NaN.
void draw_log_gamma(std::span<double> shapes, const double* u);

}  // namespace archipel
