// Small means are drawn by inversion, and the others by rejection.
#include "random/counts.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

#include "platform/vector_loops.hpp"
#include "random/rejection.hpp"

namespace archipel {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
constexpr double largest = std::numeric_limits<double>::max();

using Numbers = std::array<double, most_counts>;

/// Estrin's scheme, whose chain of dependent operations is short.
template <std::size_t First = 0, std::size_t Stride = 1, std::size_t Size>
[[gnu::always_inline]] inline double polynomial(const std::array<double, Size>& terms, double x) {
  if constexpr (First + Stride >= Size) {
    return terms[First];
  } else {
    return polynomial<First, 2 * Stride>(terms, x * x) + x * polynomial<First + Stride, 2 * Stride>(terms, x * x);
  }
}

/// -log(1 - p) = 2 atanh(p/(2 - p)), by a series that is right to rounding for p up to 1/2.
[[gnu::always_inline]] inline double hazard_of(double p) {
  constexpr auto series = [] {
    std::array<double, 16> terms{};
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = 2 / static_cast<double>(2 * k + 1);
    return terms;
  }();
  const double ratio = p / (2 - p);
  return ratio * polynomial(series, ratio * ratio);
}

/// exp(-hazard) for a hazard from 0 to 20, as a power of 2 times Taylor's series in what is left.
[[gnu::always_inline]] inline double survival_of(double hazard) {
  constexpr auto series = [] {
    std::array<double, 13> terms{1};
    for (std::size_t k = 1; k < terms.size(); ++k) terms[k] = terms[k - 1] / static_cast<double>(k);
    return terms;
  }();
  // Adding this rounds to a whole number, which is left in the low bits with the bias of an exponent.
  constexpr double rounder = 0x1.8p52 + 1023;
  const double rounded = rounder - hazard * std::numbers::log2e;
  const auto power = std::bit_cast<double>(std::bit_cast<std::uint64_t>(rounded) << 52U);
  return power * polynomial(series, (rounder - rounded) * std::numbers::ln2 - hazard);
}

/// Distributions in which the probability of k over that of k - 1 is (top - (k - 1) fall)/k.
struct Inversions {
  Numbers rest;         ///< What the smaller counts have left of the uniform number. With 0 nothing is drawn.
  Numbers probability;  ///< Of the present count.
  Numbers top;
  Numbers fall;
};

/// Adds to each count how many probabilities its uniform number exceeds in sum.
[[gnu::always_inline]] inline void invert(Inversions& all, Numbers& counts, std::size_t size) {
  // Below this probability, what is left of the uniform number is rounding.
  constexpr double negligible = 1e-20;
  // Asking whether any count goes on costs about as much as this many steps.
  constexpr int steps = 4;
  std::int64_t goes_on = 1;
  for (int passed = 0; goes_on != 0; passed += steps) {
    goes_on = 0;
#pragma omp simd reduction(| : goes_on)
    for (std::size_t i = 0; i < size; ++i) {
      double rest = all.rest[i];
      double probability = all.probability[i];
      double count = counts[i];
#pragma GCC unroll steps
      for (int step = 0; step < steps; ++step) {
        const double k = passed + step;
        rest -= probability;
        probability *= (all.top[i] - k * all.fall[i]) * (1 / (k + 1));
        rest = probability < negligible ? 0 : rest;
        count += rest > 0 ? 1.0 : 0.0;
      }
      goes_on |= rest > probability && rest > 0 ? 1 : 0;
      all.rest[i] = rest;
      all.probability[i] = probability;
      counts[i] = count;
    }
  }
}

/// The methods that a set of counts needs, as bits.
enum Needs : std::int64_t { by_inversion = 1, by_rejection = 2 };

/// The probability of 0 is at least 1 - mean, so most counts with a tiny mean need no method.
[[gnu::always_inline]] inline std::int64_t need_of(double mean, double u) {
  const std::int64_t method = mean < least_for_rejection ? by_inversion : by_rejection;
  return u > 1 - mean ? method : 0;
}

ARCHIPEL_FOR_EACH_CPU void binomial_counts(double* trials, const double* probabilities, const double* u,
                                           std::size_t size) {
  Numbers rarer;  // The probability of success or of failure, whichever is less.
  Numbers means;
  Numbers counts;
  std::int64_t needs = 0;
#pragma omp simd reduction(| : needs)
  for (std::size_t i = 0; i < size; ++i) {
    const double n = trials[i];
    const double p = probabilities[i];
    rarer[i] = p <= 0.5 ? p : 1 - p;
    const double whole = n == std::floor(n) && n > 0 && n <= largest ? n : undefined;
    means[i] = rarer[i] >= -probability_slack ? whole * rarer[i] : undefined;
    counts[i] = n == 0 || means[i] <= largest ? 0 : undefined;
    needs |= need_of(means[i], u[i]);
  }
  if ((needs & by_inversion) != 0) {
    Inversions all;
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      const bool is_small = means[i] < least_for_rejection && u[i] > 1 - means[i];
      const double n = is_small ? trials[i] : 0;
      const double p = is_small ? rarer[i] : 0;
      all.rest[i] = u[i];
      all.probability[i] = survival_of(n * hazard_of(p));
      all.fall[i] = p / (1 - p);
      all.top[i] = n * all.fall[i];
    }
    invert(all, counts, size);
  }
  if ((needs & by_rejection) != 0) binomial_by_rejection({counts.data(), size}, means.data(), trials, rarer.data(), u);
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) trials[i] = probabilities[i] <= 0.5 ? counts[i] : trials[i] - counts[i];
}

ARCHIPEL_FOR_EACH_CPU void poisson_counts(double* means, const double* u, std::size_t size) {
  Numbers counts;
  std::int64_t needs = 0;
#pragma omp simd reduction(| : needs)
  for (std::size_t i = 0; i < size; ++i) {
    const double mean = means[i] >= 0 ? means[i] : undefined;
    means[i] = mean <= largest ? mean : 0;
    counts[i] = mean <= largest ? 0 : mean;
    needs |= need_of(means[i], u[i]);
  }
  if ((needs & by_inversion) != 0) {
    Inversions all;
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      all.rest[i] = u[i];
      all.top[i] = means[i] < least_for_rejection && u[i] > 1 - means[i] ? means[i] : 0;
      all.probability[i] = survival_of(all.top[i]);
      all.fall[i] = 0;
    }
    invert(all, counts, size);
  }
  if ((needs & by_rejection) != 0) poisson_by_rejection({counts.data(), size}, means, u);
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) means[i] = counts[i];
}

}  // namespace

void draw_binomial(std::span<double> trials, const double* probabilities, const double* u) {
  binomial_counts(trials.data(), probabilities, u, trials.size());
}

void draw_poisson(std::span<double> means, const double* u) { poisson_counts(means.data(), u, means.size()); }

}  // namespace archipel
