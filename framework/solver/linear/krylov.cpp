#include "solver/linear/krylov.hpp"

#include <sunlinsol/sunlinsol_spgmr.h>

#include <array>
#include <cmath>

#include "solver/linear/ordering.hpp"

namespace archipel::linear {
namespace {

double row_times(const double* entries, std::span<const Index> columns, std::span<const double> x) {
  std::array<double, 4> sums{};  // Each addition waits for the last of its own sum, so several sums go side by side.
  std::size_t i = 0;
  for (; i + sums.size() <= columns.size(); i += sums.size()) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += entries[i + k] * x[columns[i + k]];
  }
  for (; i < columns.size(); ++i) sums[0] += entries[i] * x[columns[i]];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

Krylov::Krylov(std::size_t patches, N_Vector like, std::size_t most_iterations) : patches_(patches) {
  // More directions take fewer iterations, but each must be kept and made orthogonal to all the others.
  constexpr std::size_t directions = 30;
  gmres_.reset(made(SUNLinSol_SPGMR(like, SUN_PREC_RIGHT, directions, like->sunctx)));
  SUNLinSol_SPGMRSetMaxRestarts(gmres_.get(), static_cast<int>(most_iterations / directions));
  SUNLinSolSetATimes(gmres_.get(), this, multiply);
  SUNLinSolSetPreconditioner(gmres_.get(), this, nullptr, precondition);
  if (SUNLinSolInitialize(gmres_.get()) != 0) throw std::bad_alloc();
}

void Krylov::find_local_entries(const SparseMatrix& jacobian) {
  const Pattern pattern(jacobian);
  std::vector<Eigen::Triplet<double>> entries;
  for (Index row = 0; row < pattern.size(); ++row) {
    for (Index entry = pattern.start(row); entry < pattern.start(row + 1); ++entry) {
      if (row % patches_ != pattern.column(entry) % patches_) continue;
      entries.emplace_back(row, pattern.column(entry), 0.0);
      local_entries_.push_back(entry);
    }
  }
  local_.resize(jacobian.rows(), jacobian.cols());
  local_.setFromTriplets(entries.begin(), entries.end());
  local_factors_.emplace(local_, ordering_of(graph_of(local_)).nodes);
}

bool Krylov::prepare(const SparseMatrix& jacobian, double gamma) {
  if (!local_factors_) find_local_entries(jacobian);
  jacobian_ = &jacobian;
  gamma_ = gamma;
  for_each_index(local_entries_.size(),
                 [&](std::size_t i) { local_.valuePtr()[i] = jacobian.valuePtr()[local_entries_[i]]; });
  return local_factors_->factorise(local_, gamma);
}

bool Krylov::solve(N_Vector given, N_Vector weights, N_Vector solution) {
  // Newton's method stops at a tenth of the allowed error, and a twentieth of that does not disturb it. These are the
  // shares that CVODE gives its own iterative solvers.
  constexpr double tolerance = 0.1 * 0.05;
  N_VConst(0, solution);
  SUNLinSolSetZeroGuess(gmres_.get(), SUNTRUE);
  SUNLinSolSetScalingVectors(gmres_.get(), weights, weights);
  const double length = std::sqrt(static_cast<double>(view(given).size()));
  return SUNLinSolSolve(gmres_.get(), nullptr, solution, given, tolerance * length) == 0;
}

int Krylov::multiply(void* self, N_Vector x, N_Vector result) {
  const Krylov& krylov = *static_cast<Krylov*>(self);
  const Pattern pattern(*krylov.jacobian_);
  const double* const slopes = krylov.jacobian_->valuePtr();
  const std::span<const double> given = view(x);
  const std::span<double> product = view(result);
  // The rows are long here, so even a few hundred of them are worth sharing.
  constexpr std::size_t rows_in_part = 256;
  for_each_equal_part((given.size() + rows_in_part - 1) / rows_in_part, [&](std::size_t part) {
    for (std::size_t row = part * rows_in_part; row < std::min((part + 1) * rows_in_part, given.size()); ++row)
      product[row] = given[row] - krylov.gamma_ * row_times(slopes + pattern.start(row), pattern.columns(row), given);
  });
  return 0;
}

int Krylov::precondition(void* self, N_Vector given, N_Vector result, double /*tolerance*/, int /*side*/) {
  static_cast<Krylov*>(self)->local_factors_->solve(view(given), view(result));
  return 0;
}

}  // namespace archipel::linear
