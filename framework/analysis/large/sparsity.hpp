// Which patches the derivative of a mapping links, and how few products give all its entries.
//
// Patches that no patch reads together get one colour. A product with a direction that is 1 in one state of all patches
// of a colour then gives all their columns at once (Curtis, Powell and Reid, 1974). Where the rates would need
// many colours, or read a sum over all patches, their matrix comes from the chain rule instead.
#pragma once

#include <Eigen/SparseCore>
#include <optional>
#include <vector>

#include "analysis/study/chain_rule.hpp"
#include "analysis/study/system.hpp"

namespace archipel::large {

using Sparse = Eigen::SparseMatrix<double>;

/// It belongs to one thread.
class Sparsity {
 public:
  /// Of the rates, or of the period map over this duration.
  Sparsity(const Study& study, const MappingInputs& inputs);

  /// Whether the matrix takes less time than the products of one linear solve would. A period map has no matrix at all
  /// if it links the patches continuously, or through a sum over all of them.
  [[nodiscard]] bool is_matrix_cheap() const;
  [[nodiscard]] bool has_factors() const { return has_factors_; }
  /// So many steps of a Krylov method take about as long as it does to find the factors.
  [[nodiscard]] Eigen::Index steps_per_factors() const { return steps_per_factors_; }

  /// The matrix of the rates, if it comes from the chain rule.
  [[nodiscard]] std::optional<perron::HubMatrix> by_chain_rule(const Vector& x,
                                                               const ParameterValues& parameters) const;
  /// One for each state of each colour.
  [[nodiscard]] Eigen::Index directions() const { return states_ * colour_count_; }
  [[nodiscard]] Vector direction(Eigen::Index which) const;
  /// From its products with all directions.
  [[nodiscard]] Sparse matrix_from(const Dense& products) const;

 private:
  [[nodiscard]] bool has_few_colours() const;
  void colour_patches(const Sparse& read);

  Eigen::Index states_;
  Sparse readers_;  ///< A column for each patch, with the patches that read it.
  std::vector<Eigen::Index> colours_;
  Eigen::Index colour_count_ = 0;
  mutable std::optional<ChainRule> chain_rule_;  ///< It keeps its working values.
  bool has_factors_ = false;
  Eigen::Index steps_per_factors_ = 0;
};

}  // namespace archipel::large
