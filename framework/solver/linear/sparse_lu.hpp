// The factors L U of I - gamma J for a sparse J, by the multifrontal method. Threads share the branches of the tree of
// fronts, and the columns of a large front. The bits do not depend on them.
//
// Pivots stay on the diagonal. One from another row would put the rounding of a common state into a rare one. A poor
// pivot only slows Newton's method, and the shorter step that follows brings the matrix closer to I.
#pragma once

#include <memory>
#include <vector>

#include "platform/memory.hpp"
#include "solver/linear/branches.hpp"
#include "solver/linear/dense.hpp"

namespace archipel::linear {

class SparseLu {
 public:
  /// For matrices with the pattern of this one.
  SparseLu(const SparseMatrix& jacobian, const std::vector<Index>& order);

  /// Gives false if a pivot is 0 or not finite.
  bool factorise(const SparseMatrix& jacobian, double gamma);
  /// The two may be the same.
  void solve(std::span<const double> given, std::span<double> solution);

 private:
  /// An entry of J, in the front that first needs it.
  struct Entry {
    Index number;
    Index row;
    Index column;
  };
  /// Where a front's share begins.
  struct Starts {
    std::size_t entries = 0;
    std::size_t lower = 0;
  };
  using Values = std::unique_ptr<double[]>;  // NOLINT(*-avoid-c-arrays): a vector would fill it on one thread.

  [[nodiscard]] std::vector<Starts> lay_out() const;
  void place_entries(const Pattern& pattern);
  [[nodiscard]] double* lower_of(Index front) const { return factors_.get() + starts_[front].lower; }
  [[nodiscard]] double* upper_of(Index front) const;
  bool factorise_front(Index number, const double* jacobian, double gamma);
  void gather_children(const Front& front, const Square& square, std::size_t first, std::size_t end) const;
  void solve_upward(Index number, std::span<const double> given);
  void solve_downward(Index number, std::span<double> solution);

  FrontTree tree_;
  Branches branches_;
  std::vector<Starts> starts_;  ///< By front, and one more for the end.
  std::vector<Entry> entries_;
  ZeroedPages factors_;          ///< L by front, and then U from the last front to the first.
  std::vector<Values> squares_;  ///< By front, until its parent has taken the Schur complement.
  std::vector<double> values_;   ///< By row of all fronts, during a solve.
};

}  // namespace archipel::linear
