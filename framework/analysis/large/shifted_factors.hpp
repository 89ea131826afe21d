#pragma once

#include <complex>
#include <memory>

#include "analysis/large/sparsity.hpp"

namespace archipel::large {

using Complex = std::complex<double>;
using ComplexVector = Eigen::VectorXcd;

/// The factors of a sparse matrix less a multiple of the identity, by KLU. Unlike the solver's own, they pivot, since
/// such a matrix is indefinite. They belong to one thread.
class ShiftedFactors {
 public:
  /// Each hub is one more unknown, which is not shifted.
  ShiftedFactors(const perron::HubMatrix& given, Complex shift);
  ~ShiftedFactors();
  ShiftedFactors(const ShiftedFactors&) = delete;
  ShiftedFactors& operator=(const ShiftedFactors&) = delete;

  /// For a real shift. The solution is NaN if the matrix is singular.
  [[nodiscard]] Vector solve(const Vector& right) const;
  /// For any other shift.
  [[nodiscard]] ComplexVector solve(const ComplexVector& right) const;

 private:
  struct Klu;
  std::unique_ptr<Klu> klu_;
};

}  // namespace archipel::large
