// The derivatives of some functions by some of the states, as sparse matrices. They are taken within each patch, by the
// states and by each operation across patches, and the chain rule through those operations then follows the links.
#pragma once

#include <functional>

#include "analysis/perron/hub_matrix.hpp"
#include "expression/evaluate.hpp"

namespace archipel {

struct ChainRule {
  struct Term {
    std::size_t by;  ///< A variable's number, or after those the number of an operation across patches.
    Expr slope;
    std::vector<double> values{};  ///< One, or one for each patch. Empty if all are 0.
  };
  using Terms = std::vector<Term>;
  struct Across {
    Expr node;
    Terms terms;                              ///< Of its argument.
    Eigen::Index hub = -1;                    ///< Its row, if it is a sum over all patches that the functions now read.
    std::shared_ptr<const Column> weights{};  ///< Of its links as they now are, if they vary.
  };
  /// Gives the values of each of some slopes.
  using Slope = std::function<std::vector<Column>(Evaluator&)>;

  /// The functions come in blocks, each with one function for each of the `variables`.
  ChainRule(const std::vector<Expr>& variables, std::size_t patches, const std::vector<Expr>& given);

  /// A matrix for each block. They have the same hubs, whose rows only the first holds.
  std::vector<perron::HubMatrix> matrices(const Slope& slope);

  std::vector<Terms> functions;
  std::vector<Across> across;  ///< The inner ones first.

 private:
  class RowBuilder;

  /// Gives the number of rows, with the hubs.
  Eigen::Index evaluate(const Slope& slope);
  void follow(const Terms& terms, std::size_t patch, double factor, RowBuilder& row) const;

  std::size_t variables_;
  std::size_t patches_;
  /// Of the terms of each operation across patches, and last of those of all functions. With many classes, every slope
  /// of a function may hold the same long sum.
  std::vector<Evaluator> evaluators_;
};

/// Of each of the evaluator's expressions.
std::vector<Column> all_values(Evaluator& evaluate, const Evaluator::Leaves& leaves);

/// Whether an operation across patches is a hub.
inline bool sums_all_patches(const Expr& across) { return !across.is(Op::link_sum) && !across.is(Op::at_patch); }

}  // namespace archipel
