// The derivatives of some functions by the invaders, where those are rare. They are taken within each patch, by the
// invaders and by each operation across patches, and the chain rule through those operations then follows the links.
#pragma once

#include "analysis/invasion/roles.hpp"
#include "analysis/perron/hub_matrix.hpp"

namespace archipel::invader {

class Slopes {
 public:
  /// The functions come in blocks, each with one function for each invader. The roles must last.
  Slopes(const Roles& roles, const std::vector<Expr>& functions);

  /// All the derivatives within a patch.
  [[nodiscard]] std::vector<Expr> expressions() const;

  /// A matrix for each block. They have the same hubs, whose rows only the first holds. Throws Unanswered if a slope
  /// has no value or depends on how the invaders are mixed, or if one invader takes away from another.
  std::vector<perron::HubMatrix> at(const Moment& moment);

  /// The first block's matrix times the invaders' own symbols, and its transpose times them.
  [[nodiscard]] std::vector<Expr> product() const;
  [[nodiscard]] std::vector<Expr> transposed_product() const;

 private:
  struct Term {
    std::size_t by;  ///< An invader's number, or after those the number of an operation across patches.
    Expr slope;
    Evaluator evaluate;
    std::vector<double> values{};  ///< One, or one for each patch. Empty if all are 0.
  };
  using Terms = std::vector<Term>;
  struct Across {
    Expr node;
    Terms terms;            ///< Of its argument.
    Eigen::Index hub = -1;  ///< Its row, if it is a sum over all patches that the functions now read.
  };
  class RowBuilder;

  /// Gives the number of rows, with the hubs.
  Eigen::Index evaluate(const Moment& moment);
  void follow(const Terms& terms, std::size_t patch, double factor, RowBuilder& row) const;
  [[nodiscard]] std::vector<Expr> rare_slopes(const Terms& terms) const;

  const Roles& roles_;
  std::vector<Terms> functions_;
  std::vector<Across> across_;  ///< The inner ones first.
};

}  // namespace archipel::invader
