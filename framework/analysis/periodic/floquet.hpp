// Floquet multipliers, from the derivatives of an orbit's segments.
//
// Liouville's formula says that the product of the multipliers is the exponential of the divergence of the rates,
// integrated over the period. That integral is worked out beside each segment, and checks both the integration and the
// eigenvalues. For a step of a map, and a segment with a pulse, the determinant of its derivative takes its place.
#pragma once

#include "analysis/periodic/shooting.hpp"

namespace archipel {

/// Without those of conserved totals, and without the multiplier 1 along a limit cycle. If they fail the check even on
/// a finer mesh, the spectrum says that it is not reliable.
Spectrum multipliers_of(const Shooting& shooting, const Shot& shot);

/// The derivative of the whole period by the states. It holds only the largest multipliers accurately.
Dense monodromy_of(const Shot& shot);

}  // namespace archipel
