#pragma once

#include <span>
#include <vector>

#include "analysis/perron/hub_matrix.hpp"

namespace archipel::perron {

/// The strongly connected components of a matrix's graph: the parts within which every row leads to every other.
class StrongParts {
 public:
  explicit StrongParts(const Sparse& matrix);

  [[nodiscard]] std::size_t count() const { return starts_.size() - 1; }
  /// Their numbers, with the largest part first.
  [[nodiscard]] std::vector<std::size_t> by_size() const;
  /// In rising order, so that hubs come last.
  [[nodiscard]] std::span<const int> rows(std::size_t part) const;
  /// The entries within a part, of any matrix of the same shape.
  [[nodiscard]] HubMatrix block(const HubMatrix& matrix, std::size_t part) const;

 private:
  std::vector<int> order_;
  std::vector<int> starts_;
  std::vector<int> place_;
};

/// For a matrix of one part: the greatest common divisor of the lengths of its loops. Above 1, the matrix is cyclic.
Eigen::Index period_of(const HubMatrix& part);

}  // namespace archipel::perron
