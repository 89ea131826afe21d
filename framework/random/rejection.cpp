// In each round, every count that is still open gets a proposal. Most proposals need no test, and the others are tested
// one at a time. The probabilities are in Loader's saddle-point form: the usual difference of log-gammas has no digits
// left at 1e15.
#include "random/rejection.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

#include "platform/vector_loops.hpp"
#include "random/counts.hpp"
#include "random/philox.hpp"

namespace archipel {
namespace {

/// From here on, four terms of Stirling's series are right to rounding.
constexpr std::size_t least_for_series = 16;

/// log(k!) - (k log k - k)
double stirling_rest(double k) {
  static const auto small = [] {
    std::array<double, least_for_series> rests{};
    for (std::size_t i = 1; i < rests.size(); ++i) {
      const auto x = static_cast<double>(i);
      rests[i] = std::log(std::tgamma(x + 1)) - x * std::log(x) + x;
    }
    return rests;
  }();
  if (k < least_for_series) return small[static_cast<std::size_t>(k)];
  const double r = 1 / (k * k);
  return 0.5 * std::log(2 * std::numbers::pi * k) + (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / k;
}

/// The logarithm of the Poisson probability of k.
double log_poisson(double k, double mean) {
  const double excess = k - mean;
  return k == 0 ? -mean : excess - k * std::log1p(excess / mean) - stirling_rest(k);
}

/// A bell-shaped hat over a distribution.
struct Hat {
  double a;
  double b;
  double centre;
  double height;
  double squeeze;  ///< Below this share of the hat, the middle needs no test.
  double most;
};

struct Poisson {
  [[gnu::always_inline]] static Hat hat(double mean, double /*trials*/, double /*probability*/) {
    const double b = 0.931 + 2.53 * std::sqrt(mean);
    return {-0.059 + 0.02483 * b,
            b,
            mean + 0.43,
            1.1239 + 1.1328 / (b - 3.4),
            0.9277 - 3.6224 / (b - 2),
            std::numeric_limits<double>::max()};
  }

  /// Whether the probability of k reaches the level.
  static bool reaches(double level, double k, double mean, double /*trials*/, double /*probability*/) {
    return std::log(level) <= log_poisson(k, mean);
  }
};

struct Binomial {
  [[gnu::always_inline]] static Hat hat(double mean, double n, double p) {
    const double spread = std::sqrt(mean * (1 - p));
    const double b = 1.15 + 2.53 * spread;
    return {-0.0873 + 0.0248 * b + 0.01 * p, b, mean + 0.5, (2.83 + 5.1 / b) * spread, 0.92 - 4.2 / b, n};
  }

  /// Whether the probability of k, over that of the mode, reaches the level.
  static bool reaches(double level, double k, double mean, double n, double p) {
    // Up to this distance from the mode, multiplying the ratios of neighbours is quicker than taking logarithms.
    constexpr double near = 16;
    const double mode = std::floor(mean + p);
    const double distance = std::abs(k - mode);
    if (distance <= near) {
      const double odds = p / (1 - p);
      const double lower = std::min(k, mode);
      double ratio = 1;
      for (int i = 0; i < static_cast<int>(distance); ++i) ratio *= (n - lower - i) * odds / (lower + i + 1);
      return k >= mode ? level <= ratio : level * ratio <= 1;
    }
    const double logarithm = std::log(level);
    const double variance = mean * (1 - p);
    if (distance < variance / 2 - 1) {
      // Kachitvichyanukul and Schmeiser's (1988) bound on the error of the normal approximation.
      const double normal = -0.5 * distance * (distance / variance);
      const double error = distance / variance * ((distance * (distance / 3 + 0.625) + 1.0 / 6) / variance + 0.5);
      if (std::abs(logarithm - normal) > error) return logarithm < normal;
    }
    // Successes and failures are two Poisson counts, given their sum.
    const auto log_weight = [&](double x) { return log_poisson(x, mean) + log_poisson(n - x, n - mean); };
    return logarithm <= log_weight(k) - log_weight(mode);
  }
};

/// The counts that are still open, side by side.
struct OpenCounts {
  std::size_t size = 0;
  std::array<std::size_t, most_counts> places;
  std::array<double, most_counts> means;
  std::array<double, most_counts> trials;
  std::array<double, most_counts> probabilities;
  std::array<double, most_counts> origins;
};

template <class Distribution>
[[gnu::always_inline]] inline void draw_by_rejection(std::span<double> counts, const double* means,
                                                     const double* trials, const double* probabilities,
                                                     const double* origins) {
  OpenCounts open;
  // It is written without a branch, which the CPU could not foresee.
  const auto keep_if = [&](bool is_open, std::size_t place) {
    open.places[open.size] = place;
    open.size += is_open ? 1 : 0;
  };
  for (std::size_t place = 0; place < counts.size(); ++place) keep_if(means[place] >= least_for_rejection, place);

  std::array<double, most_counts> first;
  std::array<double, most_counts> second;
  std::array<double, most_counts> proposals;
  std::array<double, most_counts> levels;  // 0 where a proposal needs no test, and infinite where it is out of range.
  for (std::uint32_t pair = 0; open.size > 0; ++pair) {
    for (std::size_t i = 0; i < open.size; ++i) {
      const std::size_t place = open.places[i];
      open.means[i] = means[place];
      open.trials[i] = trials[place];
      open.probabilities[i] = probabilities[place];
      open.origins[i] = origins[place];
    }
    const std::size_t size = open.size;
    uniform_pairs({open.origins.data(), size}, pair, first.data(), second.data());
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      const auto [a, b, centre, height, squeeze, most] =
          Distribution::hat(open.means[i], open.trials[i], open.probabilities[i]);
      const double u = first[i] - 0.5;
      const double edge = 0.5 - std::abs(u);
      const double k = std::floor(centre) + std::floor((2 * a / edge + b) * u + (centre - std::floor(centre)));
      const double level = second[i] * height * (edge * edge) / (a + b * (edge * edge));
      const double needed = edge >= 0.07 && second[i] <= squeeze ? 0 : level;
      proposals[i] = k;
      levels[i] = k < 0 || k > most ? std::numeric_limits<double>::infinity() : needed;
    }
    std::array<std::size_t, most_counts> doubtful;
    std::size_t doubts = 0;
    for (std::size_t i = 0; i < size; ++i) {
      counts[open.places[i]] = proposals[i];
      doubtful[doubts] = i;
      doubts += levels[i] > 0 ? 1U : 0U;
    }
    open.size = 0;
    for (const std::size_t i : std::span(doubtful).first(doubts)) {
      keep_if(std::isinf(levels[i]) ||
                  !Distribution::reaches(levels[i], proposals[i], open.means[i], open.trials[i], open.probabilities[i]),
              open.places[i]);
    }
  }
}

ARCHIPEL_FOR_EACH_CPU void large_binomials(std::span<double> counts, const double* means, const double* trials,
                                           const double* probabilities, const double* u) {
  draw_by_rejection<Binomial>(counts, means, trials, probabilities, u);
}

ARCHIPEL_FOR_EACH_CPU void large_poissons(std::span<double> counts, const double* means, const double* u) {
  draw_by_rejection<Poisson>(counts, means, means, means, u);
}

}  // namespace

void binomial_by_rejection(std::span<double> counts, const double* means, const double* trials,
                           const double* probabilities, const double* u) {
  large_binomials(counts, means, trials, probabilities, u);
}

void poisson_by_rejection(std::span<double> counts, const double* means, const double* u) {
  large_poissons(counts, means, u);
}

}  // namespace archipel
