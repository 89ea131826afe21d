#include "landscape/lattice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "landscape/links.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// A row or column and those next to it, in rising order.
struct Beside {
  Beside(std::size_t i, std::size_t size, bool wraps) {
    if (wraps && size > 2 && i == size - 1) at[count++] = 0;
    if (i > 0) at[count++] = i - 1;
    at[count++] = i;
    if (i + 1 < size) at[count++] = i + 1;
    if (wraps && size > 2 && i == 0) at[count++] = size - 1;
  }

  [[nodiscard]] std::span<const std::size_t> all() const { return {at.data(), count}; }

  std::array<std::size_t, 3> at{};
  std::size_t count = 0;
};

constexpr std::uint32_t no_patch = std::numeric_limits<std::uint32_t>::max();

/// The neighbours of a cell come in rising order, so nothing needs sorting.
template <class PatchAt>
Inflows neighbours_in(const Lattice& lattice, std::size_t patches, const PatchAt& patch_at) {
  const std::size_t most = patches * (lattice.rows == 1 ? 2 : lattice.diagonals ? 8 : 4);
  Links::check_room(static_cast<double>(most), "Use fewer cells.");
  Inflows inflows{with_room<std::size_t>(patches + 1), with_room<std::uint32_t>(most), {}};
  inflows.starts.push_back(0);
  const auto add = [&](std::size_t row, std::size_t column) {
    const std::uint32_t patch = patch_at(row * lattice.columns + column);
    if (patch != no_patch) inflows.sources.push_back(patch);
  };
  for (std::size_t row = 0; row < lattice.rows; ++row) {
    const Beside rows(row, lattice.rows, lattice.wraps);
    for (std::size_t column = 0; column < lattice.columns; ++column) {
      if (patch_at(row * lattice.columns + column) == no_patch) continue;
      const Beside columns(column, lattice.columns, lattice.wraps);
      for (const std::size_t r : rows.all()) {
        if (r != row && !lattice.diagonals) {
          add(r, column);
          continue;
        }
        for (const std::size_t c : columns.all()) {
          if (r != row || c != column) add(r, c);
        }
      }
      inflows.starts.push_back(inflows.sources.size());
    }
  }
  return inflows;
}

}  // namespace

Links Lattice::links(std::span<const std::uint32_t> cells) const {
  if (cells.empty() || cells.size() == rows * columns) {
    const auto itself = [](std::size_t cell) { return static_cast<std::uint32_t>(cell); };
    return Links(neighbours_in(*this, rows * columns, itself), *this);
  }
  std::vector<std::uint32_t> patch_at(rows * columns, no_patch);
  for (std::uint32_t patch = 0; patch < cells.size(); ++patch) patch_at[cells[patch]] = patch;
  return Links(neighbours_in(*this, cells.size(), [&](std::size_t cell) { return patch_at[cell]; }));
}

// A lattice is the product of two paths or two cycles.
double Lattice::leading_eigenvalue() const {
  const auto of_line = [&](std::size_t size) {
    const auto n = static_cast<double>(size);
    return size <= 2 ? n - 1 : wraps ? 2 : 2 * std::cos(std::numbers::pi / (n + 1));
  };
  return of_line(rows) + of_line(columns) + (diagonals ? of_line(rows) * of_line(columns) : 0);
}

}  // namespace archipel
