// Solves (I - gamma J) x = b without factors of the whole matrix, by SUNDIALS' restarted GMRES.
//
// The preconditioner solves each patch by itself. It is applied on the right, so that what is tested is the residual of
// the system itself. That bounds the error of a slow mode too, which a preconditioned residual would hide.
#pragma once

#include <sundials/sundials_linearsolver.h>

#include <optional>

#include "solver/linear/sparse_lu.hpp"
#include "solver/linear/vector.hpp"

namespace archipel::linear {

class Krylov {
 public:
  /// Entry s patches + i of a vector is state s in patch i. It gives up after about `most_iterations`.
  Krylov(std::size_t patches, N_Vector like, std::size_t most_iterations);
  Krylov(const Krylov&) = delete;
  Krylov& operator=(const Krylov&) = delete;

  /// The matrix must last, and have the same pattern each time. Gives false if a patch's own matrix is singular.
  bool prepare(const SparseMatrix& jacobian, double gamma);
  /// Gives false if the weighted root mean square of the residual does not get small beside 1.
  bool solve(N_Vector given, N_Vector weights, N_Vector solution);

 private:
  struct Free {
    void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
  };

  void find_local_entries(const SparseMatrix& jacobian);
  static int multiply(void* self, N_Vector x, N_Vector result);
  static int precondition(void* self, N_Vector given, N_Vector result, double tolerance, int side);

  std::size_t patches_;
  const SparseMatrix* jacobian_ = nullptr;
  double gamma_ = 0;
  SparseMatrix local_;                ///< The entries within patches.
  std::vector<Index> local_entries_;  ///< Their numbers in the whole.
  std::optional<SparseLu> local_factors_;
  std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, Free> gmres_;
};

}  // namespace archipel::linear
