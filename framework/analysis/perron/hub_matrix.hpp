// A sparse matrix in which a sum over all patches costs one row and one column, and not an entry for each pair.
#pragma once

#include <Eigen/Core>

#include "solver/linear/pattern.hpp"

namespace archipel::perron {

using Sparse = linear::SparseMatrix;
using Vector = Eigen::VectorXd;

/// The first `size` rows and columns belong to the unknowns. Each later one is a hub: its row says what it sums, and
/// its column who reads that sum. A hub may read the hubs before it.
struct HubMatrix {
  Sparse entries;
  Eigen::Index size = 0;

  [[nodiscard]] Eigen::Index hubs() const { return entries.rows() - size; }
  /// The vector, followed by the values that it gives the hubs.
  [[nodiscard]] Vector with_hubs(const Vector& v) const;
  [[nodiscard]] Vector times(const Vector& v) const;
  [[nodiscard]] Vector transposed_times(const Vector& w) const;
  /// The matrix that does `first` and then this.
  [[nodiscard]] HubMatrix after(const HubMatrix& first) const;
  /// At most so many entries come of that.
  [[nodiscard]] double entries_after(const HubMatrix& first) const;
};

/// The square matrix with these numbers on its diagonal.
Sparse diagonal_matrix(const Vector& diagonal);

}  // namespace archipel::perron
