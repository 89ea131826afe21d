#include "solver/linear/dense.hpp"

#include <array>
#include <cmath>

#include "platform/vector_loops.hpp"

namespace archipel::linear {
namespace {

using Four = double __attribute__((vector_size(4 * sizeof(double))));
struct [[gnu::packed, gnu::may_alias]] FourInMemory {
  Four all;
};
[[gnu::always_inline]] inline FourInMemory& four_at(double* first) { return *reinterpret_cast<FourInMemory*>(first); }
[[gnu::always_inline]] inline const FourInMemory& four_at(const double* first) {
  return *reinterpret_cast<const FourInMemory*>(first);
}

/// The columns that are worked on together, so that a value which is loaded serves several of them.
constexpr std::size_t strip = 4;
/// The pivots whose products are taken from the rest in one pass. Their columns stay in the cache meanwhile.
constexpr std::size_t panel = 32;

struct Range {
  std::size_t first;
  std::size_t end;
};

/// A tile of 4 `Height` rows and `Width` columns, which stays in registers.
template <std::size_t Height, std::size_t Width>
[[gnu::always_inline]] inline void subtract_from_tile(const Square& a, std::size_t i, std::size_t j, Range pivots) {
  Four tile[Height * Width];  // NOLINT(*-avoid-c-arrays): std::array would drop the attribute of Four.
#pragma GCC unroll 8
  for (std::size_t n = 0; n < Height * Width; ++n) tile[n] = four_at(a.column(j + n / Height) + i + n % Height * 4).all;
  for (std::size_t k = pivots.first; k < pivots.end; ++k) {
#pragma GCC unroll 8
    for (std::size_t n = 0; n < Height * Width; ++n)
      tile[n] -= four_at(a.column(k) + i + n % Height * 4).all * a.column(j + n / Height)[k];
  }
#pragma GCC unroll 8
  for (std::size_t n = 0; n < Height * Width; ++n) four_at(a.column(j + n / Height) + i + n % Height * 4).all = tile[n];
}

template <std::size_t Width>
[[gnu::always_inline]] inline void subtract_from_columns(const Square& a, Range rows, std::size_t j, Range pivots) {
  std::size_t i = rows.first;
  for (; i + 8 <= rows.end; i += 8) subtract_from_tile<2, Width>(a, i, j, pivots);
  for (; i + 4 <= rows.end; i += 4) subtract_from_tile<1, Width>(a, i, j, pivots);
  for (; i < rows.end; ++i) {
    std::array<double, Width> row{};
#pragma GCC unroll 4
    for (std::size_t n = 0; n < Width; ++n) row[n] = a.column(j + n)[i];
    for (std::size_t k = pivots.first; k < pivots.end; ++k) {
#pragma GCC unroll 4
      for (std::size_t n = 0; n < Width; ++n) row[n] -= a.column(k)[i] * a.column(j + n)[k];
    }
#pragma GCC unroll 4
    for (std::size_t n = 0; n < Width; ++n) a.column(j + n)[i] = row[n];
  }
}

/// a(i, j) -= a(i, k) a(k, j), for each pivot k in turn.
ARCHIPEL_FOR_EACH_CPU void subtract_products(Square a, Range rows, Range columns, Range pivots) {
  if (pivots.first == pivots.end) return;
  std::size_t j = columns.first;
  for (; j + strip <= columns.end; j += strip) subtract_from_columns<strip>(a, rows, j, pivots);
  for (; j < columns.end; ++j) subtract_from_columns<1>(a, rows, j, pivots);
}

/// Finishes column j of L in these rows, which have had the products of the pivots before `first`.
[[gnu::always_inline]] inline void finish_column(const Square& a, Range rows, std::size_t j, std::size_t first) {
  subtract_from_columns<1>(a, rows, j, {first, j});
  const double reciprocal = a.column(j)[j];
  std::size_t i = rows.first;
  for (; i + 4 <= rows.end; i += 4) four_at(a.column(j) + i).all *= reciprocal;
  for (; i < rows.end; ++i) a.column(j)[i] *= reciprocal;
}

/// The rows of L below a panel's own square.
ARCHIPEL_FOR_EACH_CPU void find_lower(Square a, Range rows, Range pivots) {
  for (std::size_t first = pivots.first; first < pivots.end; first += strip) {
    const std::size_t end = std::min(first + strip, pivots.end);
    subtract_products(a, rows, {first, end}, {pivots.first, first});
    for (std::size_t j = first; j < end; ++j) finish_column(a, rows, j, first);
  }
}

/// The columns of U to the right of a panel's own square.
void find_upper(const Square& a, Range columns, Range pivots) {
  for (std::size_t first = pivots.first; first < pivots.end; first += strip) {
    const std::size_t end = std::min(first + strip, pivots.end);
    subtract_products(a, {first, end}, columns, {pivots.first, first});
    for (std::size_t k = first; k < end; ++k) {
      for (std::size_t i = k + 1; i < end; ++i) {
        const double factor = a.column(k)[i];
        for (std::size_t j = columns.first; j < columns.end; ++j) a.column(j)[i] -= factor * a.column(j)[k];
      }
    }
  }
}

/// Eliminates the pivots one by one, from the rows and columns before `end`.
ARCHIPEL_FOR_EACH_CPU bool eliminate_singly(Square a, Range pivots, std::size_t end) {
  for (std::size_t k = pivots.first; k < pivots.end; ++k) {
    double& pivot = a.column(k)[k];
    if (!std::isnormal(pivot)) return false;
    pivot = 1 / pivot;
    finish_column(a, {k + 1, end}, k, k);
    for (std::size_t j = k + 1; j < end; ++j) subtract_from_columns<1>(a, {k + 1, end}, j, {k, k + 1});
  }
  return true;
}

/// A strip of L is its own triangle, and then its rows below that, four at a time and column by column.
template <std::size_t Width>
[[gnu::always_inline]] inline const double* solve_lower_strip(const double* lower, double* values, std::size_t size) {
  std::array<double, Width> known{};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Width; ++i) {
    known[i] = values[i];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < i; ++k) known[i] -= *lower++ * known[k];
    values[i] = known[i];
  }
  std::size_t i = Width;
  for (; i + 4 <= size; i += 4, lower += 4 * Width) {
    Four rest = four_at(values + i).all;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Width; ++k) rest -= four_at(lower + 4 * k).all * known[k];
    four_at(values + i).all = rest;
  }
  for (; i < size; ++i) {
    double rest = values[i];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Width; ++k) rest -= *lower++ * known[k];
    values[i] = rest;
  }
  return lower;
}

void pack_lower_strip(const Square& a, Range pivots, double* lower) {
  std::size_t i = pivots.first;
  for (; i < pivots.end; ++i) {
    for (std::size_t k = pivots.first; k < i; ++k) *lower++ = a.column(k)[i];
  }
  for (; i + 4 <= a.size; i += 4) {
    for (std::size_t k = pivots.first; k < pivots.end; ++k, lower += 4) four_at(lower) = four_at(a.column(k) + i);
  }
  for (; i < a.size; ++i) {
    for (std::size_t k = pivots.first; k < pivots.end; ++k) *lower++ = a.column(k)[i];
  }
}

/// A strip of U is its columns beyond its own triangle, four at a time and row by row, and then that triangle
/// backwards.
template <std::size_t Width>
[[gnu::always_inline]] inline const double* solve_upper_strip(const double* upper, double* values, std::size_t size) {
  Four sums[Width] = {};  // NOLINT(*-avoid-c-arrays): std::array would drop the attribute of Four.
  std::size_t j = Width;
  for (; j + 4 <= size; j += 4, upper += 4 * Width) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Width; ++k) sums[k] += four_at(upper + 4 * k).all * four_at(values + j).all;
  }
  std::array<double, Width> rest{};
#pragma GCC unroll 4
  for (std::size_t k = 0; k < Width; ++k) rest[k] = values[k] - ((sums[k][0] + sums[k][2]) + (sums[k][1] + sums[k][3]));
  for (; j < size; ++j) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Width; ++k) rest[k] -= *upper++ * values[j];
  }
#pragma GCC unroll 4
  for (std::size_t done = 0; done < Width; ++done) {
    const std::size_t k = Width - 1 - done;
#pragma GCC unroll 4
    for (std::size_t n = 0; n < done; ++n) rest[k] -= *upper++ * rest[Width - 1 - n];
    rest[k] *= *upper++;
    values[k] = rest[k];
  }
  return upper;
}

void pack_upper_strip(const Square& a, Range pivots, double* upper) {
  std::size_t j = pivots.end;
  for (; j + 4 <= a.size; j += 4) {
    for (std::size_t k = pivots.first; k < pivots.end; ++k) {
#pragma GCC unroll 4
      for (std::size_t n = 0; n < 4; ++n) *upper++ = a.column(j + n)[k];
    }
  }
  for (; j < a.size; ++j) {
    for (std::size_t k = pivots.first; k < pivots.end; ++k) *upper++ = a.column(j)[k];
  }
  for (std::size_t k = pivots.end; k-- > pivots.first;) {
    for (j = pivots.end; j-- > k;) *upper++ = a.column(j)[k];
  }
}

ARCHIPEL_FOR_EACH_CPU void solve_lower_strips(const double* lower, std::size_t size, std::size_t pivots,
                                              double* values) {
  std::size_t k = 0;
  for (; k + strip <= pivots; k += strip) lower = solve_lower_strip<strip>(lower, values + k, size - k);
  if (pivots - k == 3) solve_lower_strip<3>(lower, values + k, size - k);
  if (pivots - k == 2) solve_lower_strip<2>(lower, values + k, size - k);
  if (pivots - k == 1) solve_lower_strip<1>(lower, values + k, size - k);
}

ARCHIPEL_FOR_EACH_CPU void solve_upper_strips(const double* upper, std::size_t size, std::size_t pivots,
                                              double* values) {
  std::size_t k = pivots / strip * strip;
  if (pivots - k == 3) upper = solve_upper_strip<3>(upper, values + k, size - k);
  if (pivots - k == 2) upper = solve_upper_strip<2>(upper, values + k, size - k);
  if (pivots - k == 1) upper = solve_upper_strip<1>(upper, values + k, size - k);
  while (k > 0) {
    k -= strip;
    upper = solve_upper_strip<strip>(upper, values + k, size - k);
  }
}

}  // namespace

bool eliminate(const Square& front, std::size_t pivots) {
  constexpr std::size_t few_rows = 8;  // They fill no tile.
  if (front.size <= few_rows) return eliminate_singly(front, {0, pivots}, front.size);
  for (std::size_t start = 0; start < pivots; start += panel) {
    const Range own{start, std::min(start + panel, pivots)};
    if (!eliminate_singly(front, own, own.end)) return false;
    for_each_stretch(own.end, front.size, [&](std::size_t first, std::size_t end) {
      find_lower(front, {first, end}, own);
    });
    for_each_stretch(own.end, front.size, [&](std::size_t first, std::size_t end) {
      find_upper(front, {first, end}, own);
      subtract_products(front, {own.end, front.size}, {first, end}, own);
    });
  }
  return true;
}

void pack(const Square& front, std::size_t pivots, double* lower, double* upper) {
  const std::size_t upper_size = packed_size(front.size, pivots) + pivots;
  for_each_stretch(0, pivots, [&](std::size_t from, std::size_t to) {
    for (std::size_t first = from; first < to; first += strip) {
      const std::size_t end = std::min(first + strip, pivots);
      pack_lower_strip(front, {first, end}, lower + packed_size(front.size, first));
      pack_upper_strip(front, {first, end}, upper + (upper_size - packed_size(front.size, end) - end));
    }
  });
}

void solve_lower(const double* lower, std::size_t size, std::size_t pivots, double* values) {
  solve_lower_strips(lower, size, pivots, values);
}

void solve_upper(const double* upper, std::size_t size, std::size_t pivots, double* values) {
  solve_upper_strips(upper, size, pivots, values);
}

}  // namespace archipel::linear
