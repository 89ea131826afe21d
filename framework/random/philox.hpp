// Random numbers by address. Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) turns a key and a counter into 128
// bits, so a draw depends on what it is for and not on what was drawn before it.
#pragma once

#include <array>
#include <cstdint>

namespace archipel {

using Counter = std::array<std::uint32_t, 4>;

/// The key of all the draws that serve one purpose.
std::uint64_t key_of(std::uint64_t seed, std::uint64_t purpose);

std::array<std::uint64_t, 2> random_bits(std::uint64_t key, const Counter& counter);

/// The high 52 bits, as a number strictly between 0 and 1.
inline double uniform_of(std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; }

/// As many uniform numbers as are needed, all decided by one.
class Uniforms {
 public:
  explicit Uniforms(double origin);
  double next();

 private:
  std::uint64_t key_;
  std::uint32_t taken_ = 0;
  std::array<std::uint64_t, 2> bits_{};
};

}  // namespace archipel
