// Small means are drawn by inversion, and the others by Hörmann's transformed rejection (BTRS and PTRS, 1993). The
// probabilities are in Loader's saddle-point form: the usual difference of log-gammas has no digits left at 1e15.
#include "random/counts.hpp"

#include <cmath>
#include <limits>
#include <numbers>

#include "random/philox.hpp"

namespace archipel {
namespace {

constexpr double least_for_rejection = 10;
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// log(k!) - (k log k - k)
double stirling_rest(double k) {
  if (k < 16) return k == 0 ? 0 : std::log(std::tgamma(k + 1)) - k * std::log(k) + k;
  const double r = 1 / (k * k);
  return 0.5 * std::log(2 * std::numbers::pi * k) + (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / k;
}

/// The logarithm of the Poisson probability of k.
double log_poisson(double k, double mean) {
  const double excess = k - mean;
  return k == 0 ? -mean : excess - k * std::log1p(excess / mean) - stirling_rest(k);
}

/// `first` is the probability of 0, and ratio(k) that of k over that of k - 1.
template <class Ratio>
double inverted(double u, double first, const Ratio& ratio) {
  double k = 0;
  for (double probability = first; u > probability;) {
    u -= probability;
    probability *= ratio(k + 1);
    if (probability < 1e-20) break;  // What is left of u is rounding.
    ++k;
  }
  return k;
}

/// A bell-shaped hat over a distribution.
struct Hat {
  double a;
  double b;
  double centre;
  double height;
  double squeeze;  ///< Below this share of the hat, the middle needs no test.
  double most;

  template <class LogProbability>
  [[nodiscard]] double draw(double origin, const LogProbability& log_probability) const {
    for (Uniforms uniforms(origin);;) {
      const double u = uniforms.next() - 0.5;
      const double v = uniforms.next();
      const double edge = 0.5 - std::abs(u);
      const double k = std::floor(centre) + std::floor((2 * a / edge + b) * u + (centre - std::floor(centre)));
      if (k < 0 || k > most) continue;
      if ((edge >= 0.07 && v <= squeeze) || std::log(v * height / (a / (edge * edge) + b)) <= log_probability(k))
        return k;
    }
  }
};

double rare_successes(double n, double p, double u) {
  const double mean = n * p;
  if (u <= 1 - mean) return 0;
  if (mean < least_for_rejection)
    return inverted(u, std::exp(n * std::log1p(-p)), [&](double k) { return (n - k + 1) / k * (p / (1 - p)); });
  const double spread = std::sqrt(mean * (1 - p));
  const double b = 1.15 + 2.53 * spread;
  const Hat hat{-0.0873 + 0.0248 * b + 0.01 * p, b, mean + 0.5, (2.83 + 5.1 / b) * spread, 0.92 - 4.2 / b, n};
  // Successes and failures are two Poisson counts, given their sum.
  const auto log_weight = [&](double k) { return log_poisson(k, mean) + log_poisson(n - k, n - mean); };
  return hat.draw(u, [&](double k) { return log_weight(k) - log_weight(std::floor(mean + p)); });
}

}  // namespace

double binomial_count(double trials, double probability, double u) {
  if (trials == 0) return 0;
  if (!(trials > 0 && std::isfinite(trials) && trials == std::floor(trials))) return undefined;
  if (!(probability >= -probability_slack && probability <= 1 + probability_slack)) return undefined;
  return probability <= 0.5 ? rare_successes(trials, probability, u)
                            : trials - rare_successes(trials, 1 - probability, u);
}

double poisson_count(double mean, double u) {
  if (!(mean >= 0)) return undefined;
  if (std::isinf(mean)) return mean;
  if (u <= 1 - mean) return 0;
  if (mean < least_for_rejection) return inverted(u, std::exp(-mean), [&](double k) { return mean / k; });
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const Hat hat{-0.059 + 0.02483 * b,
                b,
                mean + 0.43,
                1.1239 + 1.1328 / (b - 3.4),
                0.9277 - 3.6224 / (b - 2),
                std::numeric_limits<double>::max()};
  return hat.draw(u, [&](double k) { return log_poisson(k, mean); });
}

}  // namespace archipel
