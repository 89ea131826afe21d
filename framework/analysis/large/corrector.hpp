// The corrector of pseudo-arclength continuation for a large system. It is an inexact Newton method: each step is
// solved only roughly, the factors of one serve the next, and the tangent is found once, at the end.
#pragma once

#include "analysis/continuation/arc.hpp"

namespace archipel::large {

/// The point on the plane through `guess` with this normal, with its tangent along `heading`. Nothing comes back if it
/// is further than `max_distance` from the guess. There must be one parameter.
std::optional<CurvePoint> corrected(const ContinuationProblem& problem, const Vector& guess, const Vector& normal,
                                    const Vector& heading, double max_distance);

}  // namespace archipel::large
