// Loops of the host that use the CPU's widest vectors. A file with such loops is listed in framework/CMakeLists.txt.
// Products are never fused with sums, so every version of a function gives the same bits.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

// The choice of a clone is made as the program loads, before a sanitizer is ready.
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define ARCHIPEL_FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define ARCHIPEL_FOR_EACH_CPU
#endif

namespace archipel {

constexpr std::size_t word_bits = 64;

/// A bit for each of so many values at most, which is set unless the value is +0. Where zeros come at random, going
/// through these bits is quicker than a branch for each value.
inline std::uint64_t not_zero(const double* values, std::size_t count, std::size_t stride = 1) {
  std::uint64_t found = 0;
#pragma GCC unroll 4
  for (std::size_t i = count; i-- > 0;)
    found = 2 * found + (std::bit_cast<std::uint64_t>(values[i * stride]) != 0 ? 1U : 0U);
  return found;
}

}  // namespace archipel
