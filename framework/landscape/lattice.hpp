#pragma once

#include <cstdint>
#include <span>

namespace archipel {

class Links;

/// Cells in rows and columns, numbered row by row. A chain is one row, and a ring is one row that wraps.
struct Lattice {
  std::size_t rows = 1;
  std::size_t columns = 1;
  bool diagonals = false;
  bool wraps = false;

  /// Both ways between neighbours, with weight 1. Neighbours by two routes have one link, and no patch is its own.
  /// If `cells` are given, in rising order, only they are patches.
  [[nodiscard]] Links links(std::span<const std::uint32_t> cells = {}) const;

  /// Of the links between all of its cells.
  [[nodiscard]] double leading_eigenvalue() const;
};

}  // namespace archipel
