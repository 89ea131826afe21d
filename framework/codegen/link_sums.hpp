#pragma once

#include <cstddef>
#include <vector>

#include "codegen/row_blocks.hpp"
#include "expression/expr.hpp"

namespace archipel {

/// What each row sends, as pieces of memory.
class Sent {
 public:
  static Sent in_one_piece(const double* const* piece) { return {piece, 63, ~std::size_t{0}}; }
  static Sent same_for_all(const double* const* piece) { return {piece, 63, 0}; }
  /// Piece i starts at row i*RowBlocks::size.
  static Sent in_blocks(const double* const* pieces) { return {pieces, RowBlocks::size_bits, RowBlocks::size - 1}; }

  [[nodiscard]] bool varies() const { return mask_ != 0; }
  [[nodiscard]] const double* at(std::size_t row) const { return pieces_[row >> shift_] + (row & mask_); }
  /// How many rows follow this one in its piece.
  [[nodiscard]] std::size_t after(std::size_t row) const { return ~row & mask_; }

 private:
  Sent(const double* const* pieces, unsigned shift, std::size_t mask) : pieces_(pieces), shift_(shift), mask_(mask) {}

  const double* const* pieces_;
  unsigned shift_;
  std::size_t mask_;
};

/// Sums over links for a stretch of rows. In a lattice nearly every row has the same links, relative to itself. Those
/// rows are summed with one stencil, in vector registers and without reading the links at all. That needs fixed
/// weights.
class LinkSums {
 public:
  explicit LinkSums(const Inflows& inflows);

  /// The most blocks of rows that a link spans, the last block being next to the first.
  [[nodiscard]] std::size_t reach() const { return reach_; }
  void operator()(const double* weights, const Sent& sent, std::size_t first, std::size_t end, double* sums) const;

 private:
  struct Stretch {
    std::size_t first;
    std::size_t end;
  };

  [[nodiscard]] bool is_like(std::size_t row, std::size_t model) const;
  [[nodiscard]] std::size_t typical_row() const;
  void sum_each(const double* weights, const Sent& sent, std::size_t first, std::size_t end, double* sums) const;
  void sum_by_stencil(const double* weights, const Sent& sent, std::size_t first, std::size_t end, double* sums) const;

  const Inflows& inflows_;
  std::size_t typical_;
  std::vector<Stretch> regular_;
  std::size_t reach_ = 0;
};

}  // namespace archipel
