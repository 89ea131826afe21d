#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <vector>

namespace archipel::test {

/// Seeded draws that are the same with any standard library, unlike those of its distributions.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed + 1'000'003 * variant()) {}

  std::uint64_t bits() { return engine_(); }
  std::size_t below(std::size_t end) { return engine_() % end; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  double between(double low, double high) { return low + (high - low) * static_cast<double>(bits() >> 11U) * 0x1p-53; }

  std::vector<double> numbers(std::size_t count, double low, double high) {
    std::vector<double> values(count);
    for (double& value : values) value = between(low, high);
    return values;
  }

  template <class T>
  T among(const std::vector<T>& choices) {
    return choices[below(choices.size())];
  }

 private:
  /// Set ARCHIPEL_TEST_SEED to search further than the fixed cases do.
  static std::uint64_t variant() {
    const char* given = std::getenv("ARCHIPEL_TEST_SEED");
    return given != nullptr ? std::strtoull(given, nullptr, 10) : 0;
  }

  std::mt19937_64 engine_;
};

}  // namespace archipel::test
