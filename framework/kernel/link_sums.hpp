#pragma once

#include <cstddef>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// Sums over links for a stretch of rows. In a lattice nearly every row has the same links, relative to itself. Those
/// rows are summed with one stencil, in vector registers and without reading the links at all.
class LinkSums {
 public:
  explicit LinkSums(const Inflows& inflows);

  /// What row r sends is at sent[r*stride], and the stride is 0 or 1.
  void operator()(const double* sent, std::size_t stride, std::size_t first, std::size_t end, double* sums) const;

 private:
  struct Stretch {
    std::size_t first;
    std::size_t end;
  };

  [[nodiscard]] bool is_like(std::size_t row, std::size_t model) const;
  [[nodiscard]] std::size_t typical_row() const;

  const Inflows& inflows_;
  std::size_t typical_;
  std::vector<Stretch> regular_;
};

}  // namespace archipel
