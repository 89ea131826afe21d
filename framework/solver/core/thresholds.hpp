// Numerical thresholds that several parts of the solver share. Any other stands beside the code that uses it.
#pragma once

#include <limits>

namespace archipel {

/// A result that is negative by less than this share of the size of its terms is taken for a rounded zero. It is some
/// thousands of rounding errors, so a difference that should cancel exactly causes no warning or failure.
constexpr double negative_rounding_share = 1e-12;

/// If a run cannot go on and a state is larger than this, the run is a blow-up and not a failure. A product of a few
/// such states overflows, and may give NaN, while the states themselves are still finite.
constexpr double blow_up_size = 1e100;

/// The least advance of the time, as a share of the time, that is sure to survive rounding.
constexpr double time_resolution = 2 * std::numeric_limits<double>::epsilon();

/// The error of a polynomial through samples is measured at one point only. Elsewhere it is taken to be at most this
/// many times as large.
constexpr double interpolation_error_margin = 10;

/// The least tolerance for such a polynomial. Numbers under 2.2e-308 are flushed to zero, so a tolerance that is
/// relative to a tiny value could vanish, and halving would never meet it.
constexpr double least_interpolation_tolerance = 1e-290;

/// Keeps a point that is drawn along a total rate strictly below that total, so that it falls on a rate above 0.
constexpr double just_below_one = 1 - 0x1p-52;

}  // namespace archipel
