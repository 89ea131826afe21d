#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cstdint>
#include <span>

namespace archipel::linear {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Index = std::uint32_t;

/// Where the entries of a compressed square matrix are. As a graph, a row is a node and its columns are the neighbours.
class Pattern {
 public:
  explicit Pattern(const SparseMatrix& matrix)
      : starts_(reinterpret_cast<const Index*>(matrix.outerIndexPtr()), static_cast<std::size_t>(matrix.rows()) + 1),
        columns_(reinterpret_cast<const Index*>(matrix.innerIndexPtr()), starts_.back()) {}

  [[nodiscard]] Index size() const { return static_cast<Index>(starts_.size() - 1); }
  /// The number of the row's first entry, among all.
  [[nodiscard]] Index start(std::size_t row) const { return starts_[row]; }
  [[nodiscard]] Index column(std::size_t entry) const { return columns_[entry]; }
  [[nodiscard]] std::span<const Index> columns(std::size_t row) const {
    return columns_.subspan(starts_[row], starts_[row + 1] - starts_[row]);
  }

  bool operator==(const Pattern& other) const {
    return std::ranges::equal(starts_, other.starts_) && std::ranges::equal(columns_, other.columns_);
  }

 private:
  std::span<const Index> starts_;
  std::span<const Index> columns_;
};

/// It has an entry wherever the matrix or its transpose has one.
inline SparseMatrix graph_of(const SparseMatrix& matrix) { return matrix + SparseMatrix(matrix.transpose()); }

}  // namespace archipel::linear
