// Random counts, each decided by one uniform number `u`. An argument that is out of range gives NaN.
//
// Several are drawn at a time, in vector registers. A count depends on its own arguments alone.
#pragma once

#include <cstddef>
#include <span>

namespace archipel {

/// A probability may be past 1 by this much, as 0.1 + 0.2 + 0.7 may be.
constexpr double probability_slack = 1e-12;

/// One call draws at most this many, which is as many as there can be lanes.
constexpr std::size_t most_counts = 64;

/// Replaces each number of trials by the number of successes.
void draw_binomial(std::span<double> trials, const double* probabilities, const double* u);
/// Replaces each mean by a count.
void draw_poisson(std::span<double> means, const double* u);

}  // namespace archipel
