// Random numbers by address. Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011) turns a key and a counter into 128
// bits, so a draw depends on what it is for and not on what was drawn before it.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace archipel {

using Counter = std::array<std::uint32_t, 4>;

/// The key of all the draws that serve one purpose.
std::uint64_t key_of(std::uint64_t seed, std::uint64_t purpose);

std::array<std::uint64_t, 2> random_bits(std::uint64_t key, const Counter& counter);

/// The high 52 bits, as a number strictly between 0 and 1.
inline double uniform_of(std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; }

/// One uniform number, the origin, decides as many pairs of further ones as are needed. This gives the pair with one
/// number, counted from 0, for each of the origins.
void uniform_pairs(std::span<const double> origins, std::uint32_t pair, double* first, double* second);

}  // namespace archipel
