// Random counts, each decided by one uniform number `u`. An argument that is out of range gives NaN.
#pragma once

namespace archipel {

/// A probability may be past 1 by this much, as 0.1 + 0.2 + 0.7 may be.
constexpr double probability_slack = 1e-12;

double binomial_count(double trials, double probability, double u);
double poisson_count(double mean, double u);

}  // namespace archipel
