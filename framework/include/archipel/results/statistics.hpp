#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace archipel::results {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

struct Limits {
  double low = missing;
  double high = missing;
};

/// Of numbers none of which is NaN. What too few of them leave undefined is NaN.
class Moments {
 public:
  void add(double value);

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] const Limits& range() const { return range_; }
  [[nodiscard]] double mean() const;
  /// With n - 1 in the divisor.
  [[nodiscard]] double deviation() const;
  [[nodiscard]] double standard_error() const;
  /// Wilson's 95% interval for the chance of a 1 among zeros and ones. It is sound where none or all are ones.
  [[nodiscard]] Limits chance() const;

 private:
  std::size_t count_ = 0;
  Limits range_;
  // Sums about the first value, so that a small spread around a large mean keeps its digits.
  long double origin_ = 0;
  long double sum_ = 0;
  long double squares_ = 0;
};

// Quantiles are exact, and interpolate linearly between order statistics, as R's and NumPy's do by default.

/// Reorders the values.
std::vector<double> quantiles_of(std::span<double> values, const std::vector<double>& levels);

/// Hands every value to its argument, each time that it is called.
using Stream = std::function<void(const std::function<void(double)>&)>;
/// For `count` values that are too many to hold. It goes through them four times.
std::vector<double> quantiles_of(const Stream& stream, std::size_t count, const std::vector<double>& levels);

}  // namespace archipel::results
