// The scenarios that a study derives from the user's. In each mapping, every state is signed, since a branch passes
// through zero where it meets another. The last input is the duration. So no proof rests on the ranges
// of its parameters, and it declares none: a corrector may step a little past their ends.
#pragma once

#include "analysis/study/study.hpp"

namespace archipel {

/// A map of one step whose result is the right-hand side of the differential equations.
Description rates_mapping(const Study& study, bool with_tangent);

/// From the origin over the duration, which must not be more than `longest`. With pulses and no tangent system, its
/// measures are the states just before the last instant's.
Description period_mapping(const Study& study, double longest, bool with_tangent);

/// The same for an autonomous ODE. Its measures are the lowest states, and then the highest.
Description extremes_mapping(const Study& study, double longest);

/// The user's own run, with nothing measured.
Description plain_run(const Study& study);

}  // namespace archipel
