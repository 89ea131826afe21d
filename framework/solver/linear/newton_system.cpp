#include "solver/linear/newton_system.hpp"

#include "text/memory.hpp"

namespace archipel::linear {

void NewtonSystem::set_jacobian(SparseMatrix jacobian) {
  jacobian.makeCompressed();
  const bool has_same_pattern = Pattern(jacobian) == Pattern(jacobian_);
  jacobian_.swap(jacobian);
  if (!has_same_pattern) plan();
}

void NewtonSystem::plan() {
  // A factorisation serves about ten solves, and its multiplications are about ten times as fast as an iteration's.
  constexpr double advantage_of_factors = 100;
  // Beside the matrix, an iteration passes over the preconditioner and the earlier directions.
  constexpr double iteration_work_of_row = 30;
  // Fewer iterations seldom solve a stiff system, so they are not worth trying. With more, a shorter step is cheaper.
  constexpr double least_iterations = 60;
  constexpr double most_iterations = 1000;
  // The fronts that are being worked on may take as much memory as the factors, and the run needs some too.
  constexpr double share_of_memory = 1.0 / 3;

  factors_.reset();
  krylov_.reset();
  ordering_ = ordering_of(graph_of(jacobian_));
  const double bytes = ordering_.entries * sizeof(double);
  factors_fit_ = bytes < always_usable_memory || bytes < share_of_memory * usable_memory();
  const double iteration_work =
      static_cast<double>(jacobian_.nonZeros()) + iteration_work_of_row * static_cast<double>(jacobian_.rows());
  const double affordable = factors_fit_ ? ordering_.work / (advantage_of_factors * iteration_work) : most_iterations;
  if (affordable >= least_iterations)
    krylov_.emplace(patches_, like_, static_cast<std::size_t>(std::min(affordable, most_iterations)));
  restart();
}

bool NewtonSystem::factorise() {
  if (!factors_) factors_.emplace(jacobian_, ordering_.nodes);
  return factors_->factorise(jacobian_, gamma_);
}

bool NewtonSystem::prepare(double gamma) {
  gamma_ = gamma;
  return iterates_ ? krylov_->prepare(jacobian_, gamma) : factorise();
}

bool NewtonSystem::solve(N_Vector given, N_Vector weights, N_Vector solution) {
  if (iterates_) {
    if (krylov_->solve(given, weights, solution)) return true;
    if (!factors_fit_ || !factorise()) return false;
    iterates_ = false;
  }
  factors_->solve(view(given), view(solution));
  return true;
}

}  // namespace archipel::linear
