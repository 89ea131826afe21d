// The arithmetic of one front: Gaussian elimination of its first rows and columns, with pivots on the diagonal.
//
// No product is fused with a sum and every sum has one fixed order, so the bits depend neither on the threads nor on
// the width of the registers.
#pragma once

#include <algorithm>
#include <cstddef>

#include "solver/core/parallel.hpp"

namespace archipel::linear {

/// A square matrix, column by column.
struct Square {
  double* values;
  std::size_t size;

  [[nodiscard]] double* column(std::size_t j) const { return values + j * size; }
};

/// Calls work(first, end) on stretches of a matrix's rows or columns, and shares them out if the matrix is large.
template <class Work>
void for_each_stretch(std::size_t first, std::size_t end, const Work& work) {
  constexpr std::size_t least_shared = 128;  // Less is done sooner than another thread can be told of it.
  constexpr std::size_t length = 32;
  if (end - first < least_shared) return work(first, end);
  const auto one = [&](std::size_t i) { work(first + i * length, std::min(first + (i + 1) * length, end)); };
  for_each_inner_part((end - first + length - 1) / length, std::cref(one));
}

/// Leaves L below the diagonal and U above it, the reciprocals of the pivots on it, and the Schur complement in the
/// rest. Gives false if a pivot is 0 or not finite.
bool eliminate(const Square& front, std::size_t pivots);

/// How many numbers `pack` writes to `lower`. It writes `pivots` more to `upper`.
constexpr std::size_t packed_size(std::size_t size, std::size_t pivots) {
  return pivots * size - pivots * (pivots + 1) / 2;
}
/// Copies the factors, each in the order in which its solve reads it.
void pack(const Square& front, std::size_t pivots, double* lower, double* upper);

/// Solves for the first `pivots` values, and takes their part out of the others.
void solve_lower(const double* lower, std::size_t size, std::size_t pivots, double* values);
/// Solves for the first `pivots` values, where the others are known.
void solve_upper(const double* upper, std::size_t size, std::size_t pivots, double* values);

}  // namespace archipel::linear
