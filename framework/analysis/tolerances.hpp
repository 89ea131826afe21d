// The tolerances that several parts of the analyses share. Each of the others is defined where it is used.
//
// Most sizes follow from two limits on accuracy. Rates are exact but for rounding, about 1e-16 of their terms. A period
// map is only as accurate as its integration, which has a relative tolerance of 1e-12 for each step.
#pragma once

namespace archipel::tolerances {

/// The rounding error of a rate, relative to the typical size of the rates: a few units in the last place.
constexpr double rate_rounding = 1e-15;

/// Newton's method has converged at a relative step below this. A period map's own error allows little less.
constexpr double newton_step = 1e-10;

/// The same in the coordinates of continuation, where it is just above the error that a period map gathers.
constexpr double corrector = 2e-11;

/// Relative differences are taken of a state plus this share of its scale, so that they stay finite at 0.
constexpr double state_floor = 1e-5;

/// Two solutions at a smaller relative distance are one. It is well above the error of a simple root, which leaves room
/// for that error to grow along an unstable cycle.
constexpr double same_solution = 1e-6;

/// A closed orbit whose leading Floquet multiplier is this near the unit circle is neutral, like those around a centre.
/// The computed multiplier of such an orbit is not exactly 1, and must not make it a limit cycle.
constexpr double neutral_orbit = 1e-6;

}  // namespace archipel::tolerances
