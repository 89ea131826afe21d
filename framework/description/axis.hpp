#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace archipel {

/// A swept parameter. Axis i is the input symbol i, and the last axis changes fastest from run to run.
struct Axis {
  std::string name;
  std::vector<double> values;  ///< All of them, or just the two ends of a range,
  std::size_t steps = 0;       ///< which is cut into so many equal steps.
  bool is_logarithmic = false;

  [[nodiscard]] std::size_t size() const { return steps > 0 ? steps + 1 : values.size(); }

  [[nodiscard]] double operator[](std::size_t i) const {
    if (steps == 0) return values[i];
    if (i == 0 || i == steps) return values[i / steps];
    const auto scaled = [&](long double x) { return is_logarithmic ? std::log10(x) : x; };
    const long double x =
        (scaled(values[0]) * static_cast<long double>(steps - i) + scaled(values[1]) * static_cast<long double>(i)) /
        static_cast<long double>(steps);
    return static_cast<double>(is_logarithmic ? std::pow(10.0L, x) : x);
  }
};

}  // namespace archipel
