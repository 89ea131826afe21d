// The special points within one step of a branch. Eigenvalues are counted, and each that changes sides is located by
// itself, so that several which cross at once, as they do with equal patches, cannot hide each other.
#pragma once

#include <vector>

#include "analysis/continuation/traced_branch.hpp"

namespace archipel {

/// In their order along the step. `varied` is the position in u of the parameter that moves.
std::vector<ClassifiedPoint> crossings_between(const Arclength& arclength, const CurvePoint& from, const CurvePoint& to,
                                               Eigen::Index varied);

/// Whether, to judge by the step before, an eigenvalue may have crossed within this one and been undone.
bool may_hide_crossing(const CurvePoint& before, const CurvePoint& from, const CurvePoint& to);

}  // namespace archipel
