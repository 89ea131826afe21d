#pragma once

#include <algorithm>
#include <cstddef>

namespace archipel {

/// Rows cut into blocks of a fixed size. The last block takes the remainder too.
struct RowBlocks {
  static constexpr unsigned size_bits = 10;
  static constexpr std::size_t size = std::size_t{1} << size_bits;

  std::size_t rows;

  [[nodiscard]] std::size_t count() const { return std::max<std::size_t>(rows / size, 1); }
  [[nodiscard]] std::size_t end(std::size_t block) const { return block + 1 == count() ? rows : (block + 1) * size; }
  [[nodiscard]] std::size_t of(std::size_t row) const { return std::min(row / size, count() - 1); }
  [[nodiscard]] std::size_t longest() const { return rows - (count() - 1) * size; }
};

}  // namespace archipel
