// Counts with large means, by Hörmann's transformed rejection (BTRS and PTRS, 1993).
#pragma once

#include <span>

namespace archipel {

/// The hats hold from this mean on.
constexpr double least_for_rejection = 10;

/// Each sets the counts whose mean is at least that, and leaves the others. No probability is above 1/2.
void binomial_by_rejection(std::span<double> counts, const double* means, const double* trials,
                           const double* probabilities, const double* u);
void poisson_by_rejection(std::span<double> counts, const double* means, const double* u);

}  // namespace archipel
