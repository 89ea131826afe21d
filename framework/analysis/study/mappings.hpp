// The scenarios that a study derives from the user's. In each mapping, every state is signed, since a branch passes
// through zero where it meets another. Its inputs are the parameters and then those of `RunInput`. No proof rests on
// the ranges of its parameters, and it declares none: a corrector may step a little past their ends.
#pragma once

#include "analysis/study/study.hpp"

namespace archipel {

/// The inputs of a mapping that follow the parameters. The tolerances are added to the tightest ones.
enum class RunInput : std::uint8_t { duration, start, rtol, atol };

/// Newton's method and the multipliers need a period map that is accurate almost to rounding.
constexpr double tightest_rtol = 1e-12;
/// It leaves a state of 1e-250 its relative accuracy.
constexpr double tightest_atol = 1e-262;

/// A map of one step whose result is the right-hand side of the differential equations.
Description rates_mapping(const Study& study, bool with_tangent);

/// From the start, which is counted from the origin, over the duration. That must not be more than `longest`, unless
/// the study is an autonomous ODE. With pulses and no tangent system, its measures are the states just before the last
/// instant's. After a tangent system, one more state gathers the divergence, if `has_divergence`.
Description period_mapping(const Study& study, double longest, bool with_tangent);

/// The same for an autonomous ODE. Its measures are the lowest states and sums of stages, and then the highest.
Description extremes_mapping(const Study& study);

/// The user's own run, with nothing measured.
Description plain_run(const Study& study);

/// Whether the study is in continuous time, and the trace of its rates' Jacobian can be written out.
bool has_divergence(const Study& study);
/// Where the gathered divergence starts in each patch. From 0, its rounding would be far above its tolerance.
constexpr double divergence_start = 1;

/// For each state of a patch, whether it is unsigned and nothing takes from it once it is 0. Only such a state has
/// troughs. Any other may pass through 0 at some times of a period.
std::vector<bool> states_that_keep_sign(const Study& study);

}  // namespace archipel
