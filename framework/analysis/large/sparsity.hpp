// Which patches the derivative of a mapping links, and how few products give all its entries.
//
// Patches that no patch reads together get one colour. A product with a direction that is 1 in one state of all patches
// of a colour then gives all their columns at once (Curtis, Powell and Reid, 1974).
#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "analysis/study/system.hpp"

namespace archipel::large {

using Sparse = Eigen::SparseMatrix<double>;

class Sparsity {
 public:
  /// Of the rates, or of the period map over this duration.
  Sparsity(const Study& study, const MappingInputs& inputs);

  /// It has none if a patch reads too many others, as it does through a sum over all patches, or through any
  /// continuous link within a period.
  [[nodiscard]] bool has_matrix() const { return !colours_.empty(); }
  /// Whether the matrix takes fewer products than one linear solve would.
  [[nodiscard]] bool is_matrix_cheap() const;
  [[nodiscard]] bool has_factors() const { return has_factors_; }
  /// So many steps of a Krylov method take about as long as it does to find the factors.
  [[nodiscard]] Eigen::Index steps_per_factors() const { return steps_per_factors_; }

  /// One for each state of each colour.
  [[nodiscard]] Eigen::Index directions() const { return states_ * colour_count_; }
  [[nodiscard]] Vector direction(Eigen::Index which) const;
  /// From its products with all directions. It holds the whole diagonal, and no other zeros.
  [[nodiscard]] Sparse matrix_from(const Dense& products) const;

 private:
  void colour_patches(const Sparse& read);

  Eigen::Index states_;
  Sparse readers_;  ///< A column for each patch, with the patches that read it.
  std::vector<Eigen::Index> colours_;
  Eigen::Index colour_count_ = 0;
  bool has_factors_ = false;
  Eigen::Index steps_per_factors_ = 0;
};

}  // namespace archipel::large
