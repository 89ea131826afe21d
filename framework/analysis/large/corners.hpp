// Where a distant part of a landscape begins to support a population of its own.
//
// Without immigrants that would be a branch point. With them it is none: the branch turns a corner and keeps its
// stability, while an unstable sheet of negative states runs on where the branch was heading. Immigration falls off
// exponentially with distance, so the corner is often far sharper than any step, and a step lands on that sheet. Only
// the links tell such a corner from a branch point.
#pragma once

#include "analysis/continuation/arclength.hpp"

namespace archipel::large {

/// Whether this real eigenvector raises states that are rare or negative at x, but are fed by those that are present
/// both there and at `other`. It is given for states over their scale.
bool raises_fed_states(const ContinuationProblem& problem, const Vector& x, const Vector& other,
                       const MappingInputs& inputs, const Vector& mode);

/// If a step has landed on such a sheet, the point of the branch itself at the same parameter.
std::optional<CurvePoint> round_corner(const ContinuationProblem& problem, const Arclength& arclength,
                                       const CurvePoint& from, const CurvePoint& to);

}  // namespace archipel::large
