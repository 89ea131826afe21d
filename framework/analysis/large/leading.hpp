// The unstable eigenvalues or multipliers of a large system, and the first stable ones.
//
// Arnoldi's method from a random start outlines the whole spectrum: each Ritz value, with its residual as an error,
// stands for the eigenvalues around it. One that may reach the unstable side is a doubt. Restarts settle it where there
// are only products. Where there are factors, a real or complex shift is put just outside it, and Arnoldi's method on
// the inverse looks closer, which parts even tight clusters. The outline of a flow then comes from a real shift as
// large as the local rates. That is the Cayley transform, which shows fast oscillations and is not hindered by fast
// migration.
//
// Eigenvectors that have converged are locked, and the search goes on from a new random start in what is orthogonal to
// them. So each copy of a repeated eigenvalue is found. The count is complete when no doubt is left.
#pragma once

#include "analysis/large/derivative.hpp"

namespace archipel::large {

/// Along a branch, unstable eigenvalues are counted up to this number.
constexpr Eigen::Index most_counted = 6;

struct Wanted {
  Eigen::Index least = 1;            ///< So many values, stable or not.
  Eigen::Index most = most_counted;  ///< The search ends when so many are not stable.
  double neutral = 0;                ///< A growth this near 0 cannot be told from it, even if its error is less.
  /// Whether estimates may show that `most` values are unstable.
  bool trusts_estimates = true;
  bool is_patient = false;   ///< It works longer to settle a doubt.
  bool is_thorough = false;  ///< It works as long to make stable values exact.
  std::uint64_t seed = 6;
};

struct Leading {
  Spectrum spectrum;
  Dense subspace{};  ///< Orthonormal columns that span the eigenvectors which have converged.
  Dense within{};    ///< The derivative on them.

  [[nodiscard]] ComplexVector eigenvector(Complex value) const;
  /// Orthonormal columns for so many eigenvectors of a real value.
  [[nodiscard]] Dense eigenspace(double value, std::size_t dimensions) const;
};

/// Conserved totals are left out.
Leading leading_of(Derivative& derivative, const Wanted& wanted = {});

}  // namespace archipel::large
