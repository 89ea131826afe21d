// The first Lyapunov coefficient of a Hopf point, by the projection method. With the Jacobian A, its eigenvectors
// A q = i w q and p' A = i w p', scaled to |q| = 1 and p' q = 1, and the second and third derivatives B and C, it is
//
//   Re p' [C(q, q, q*) - 2 B(q, A^-1 B(q, q*)) + B(q*, (2 i w - A)^-1 B(q, q))] / (2 w).
//
// If it is negative, the cycles lie on the side where the pair of eigenvalues is unstable.
#pragma once

#include <limits>

#include "analysis/large/derivative.hpp"

namespace archipel {

struct HopfCoefficient {
  double value = std::numeric_limits<double>::quiet_NaN();
  Criticality criticality = Criticality::degenerate;  ///< That, if the value cannot be told from 0.
};

/// For an equilibrium with this simple eigenvalue on the imaginary axis.
HopfCoefficient first_lyapunov_coefficient(System& system, const ScaledResidual& scaling, const Vector& x,
                                           const MappingInputs& inputs, std::complex<double> eigenvalue);
/// The same in a large system. `mode` has the real and the imaginary part of the eigenvector.
HopfCoefficient first_lyapunov_coefficient(large::Derivative& derivative, const Vector& x,
                                           std::complex<double> eigenvalue, const Dense& mode);

}  // namespace archipel
