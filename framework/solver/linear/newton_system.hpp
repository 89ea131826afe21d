// The linear system (I - gamma J) x = b of an implicit step, and the choice of how to solve it.
//
// Chains, rivers, grids and maps have small factors. A graph with many far links has nearly dense ones, but there
// everything mixes quickly, which is when iteration needs few steps. So iteration is tried first where the factors are
// dear, and they are found only once it has proved dearer.
#pragma once

#include <optional>

#include "solver/linear/krylov.hpp"
#include "solver/linear/ordering.hpp"

namespace archipel::linear {

class NewtonSystem {
 public:
  /// Entry s patches + i of a vector is state s in patch i. The vector must last.
  NewtonSystem(std::size_t patches, N_Vector like) : patches_(patches), like_(like) {}

  /// Forgets how the last systems went, so that what follows does not depend on them.
  void restart() { iterates_ = krylov_.has_value(); }
  void set_jacobian(SparseMatrix jacobian);

  // Where either gives false, a shorter step may succeed.
  bool prepare(double gamma);
  /// The weights are the reciprocals of the allowed errors.
  bool solve(N_Vector given, N_Vector weights, N_Vector solution);

  [[nodiscard]] bool iterates() const { return iterates_; }

 private:
  void plan();
  bool factorise();

  std::size_t patches_;
  N_Vector like_;
  SparseMatrix jacobian_;
  double gamma_ = 0;
  Ordering ordering_;
  bool factors_fit_ = true;
  std::optional<SparseLu> factors_;
  std::optional<Krylov> krylov_;
  bool iterates_ = false;
};

}  // namespace archipel::linear
