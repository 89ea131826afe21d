#include "analysis/diagram/criticality.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/roots/linear.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

using ComplexVector = Eigen::VectorXcd;

ComplexVector from_parts(const Vector& real, const Vector& imaginary) {
  ComplexVector vector(real.size());
  vector.real() = real;
  vector.imag() = imaginary;
  return vector;
}

/// (i frequency - matrix)^-1 right
ComplexVector resolved(const Dense& matrix, double frequency, const ComplexVector& right) {
  const Eigen::Index size = matrix.rows();
  const Dense turn = frequency * Dense::Identity(size, size);
  Dense block(2 * size, 2 * size);
  block << -matrix, -turn, turn, -matrix;
  Vector parts(2 * size);
  parts << right.real(), right.imag();
  const Vector solution = solved(block, parts);
  return from_parts(solution.head(size), solution.tail(size));
}

/// The Hopf point, for states over their scale.
struct HopfPoint {
  System& system;
  const ScaledResidual& scaling;
  const Vector& x;
  const MappingInputs& inputs;
  double frequency;
  ComplexVector right;
  std::function<ComplexVector(double frequency, const ComplexVector&)> resolved;
  std::function<std::complex<double>(const ComplexVector&)> left;  ///< The product with the left eigenvector.
  double size;  ///< Of the terms in the product of the Jacobian with both eigenvectors.

  /// The Jacobian after a change of the states, times v. It is NaN if there is none.
  [[nodiscard]] ComplexVector times(const Vector& change, const ComplexVector& v) const {
    Dense parts(v.size(), 2);
    parts << v.real().cwiseProduct(scaling.scale), v.imag().cwiseProduct(scaling.scale);
    const std::optional<System::Linear> linear =
        v.allFinite() ? system.linearised(x + change.cwiseProduct(scaling.scale), inputs, {}, &parts) : std::nullopt;
    if (!linear) return ComplexVector::Constant(v.size(), std::nan(""));
    return from_parts(linear->derivatives.col(0).cwiseQuotient(scaling.scale),
                      linear->derivatives.col(1).cwiseQuotient(scaling.scale));
  }
};

/// The three terms of the coefficient. B and C are central differences of the Jacobians at a step either way along the
/// real part of q, and then along its imaginary part.
Eigen::Array3d terms_of(const HopfPoint& point, double step) {
  constexpr std::complex<double> i(0, 1);
  const ComplexVector& q = point.right;
  const Vector real = step * q.real();
  const Vector imaginary = step * q.imag();
  const ComplexVector curvature = (point.times(real, q) + point.times(-real, q) + point.times(imaginary, q) +
                                   point.times(-imaginary, q) - 4 * point.times(0 * real, q)) /
                                  (step * step);
  const auto along = [&](const Vector& change, const ComplexVector& v) -> ComplexVector {
    return (point.times(change, v) - point.times(-change, v)) / (2 * step);
  };
  const auto second = [&](double side, const ComplexVector& v) -> ComplexVector {
    return along(real, v) + side * i * along(imaginary, v);
  };
  const auto projected = [&](const ComplexVector& v) { return point.left(v).real() / (2 * point.frequency); };
  return {projected(curvature), 2 * projected(second(1, point.resolved(0, second(-1, q)))),
          projected(second(-1, point.resolved(2 * point.frequency, second(1, q))))};
}

HopfCoefficient coefficient_at(const HopfPoint& point) {
  // No state is moved by more than this share of itself. After extrapolation the error of a difference is about its
  // fourth power, and the rounding is magnified by its inverse square.
  constexpr double relative_step = 1e-3;
  // The terms must not cancel further than this, since the point itself is only so accurate.
  constexpr double least_share_of_terms = 1e-7;
  const Vector& scale = point.scaling.scale;
  double longest = std::numeric_limits<double>::infinity();
  for (Eigen::Index k = 0; k < scale.size(); ++k) {
    const double size = std::abs(point.x[k]) / scale[k];
    const bool has_own_size = !point.system.study.is_signed(k) && size > tolerances::newton_step;
    longest = std::min(longest, relative_step * (has_own_size ? size : 1) / std::abs(point.right[k]));
  }
  const std::array terms{terms_of(point, longest), terms_of(point, longest / 2)};
  // Richardson's extrapolation. What it changes, and the rounding in a second difference, bound the error.
  const double value = (4 * terms[1].sum() - terms[0].sum()) / 3;
  const double rounding = 16 * tolerances::rate_rounding * point.size / (longest * longest * point.frequency);
  const double error =
      std::abs(terms[1].sum() - terms[0].sum()) + least_share_of_terms * terms[1].abs().sum() + rounding;
  HopfCoefficient coefficient{value / point.right.cwiseAbs().cwiseProduct(scale).squaredNorm()};
  if (std::abs(value) > error) coefficient.criticality = value < 0 ? Criticality::super : Criticality::sub;
  return coefficient;
}

}  // namespace

HopfCoefficient first_lyapunov_coefficient(System& system, const ScaledResidual& scaling, const Vector& x,
                                           const MappingInputs& inputs, std::complex<double> eigenvalue) {
  const std::optional<System::Linear> here = system.linearised(x, inputs);
  if (!here) return {};
  const Dense jacobian = scaling.jacobian(here->derivatives, inputs);
  const double frequency = std::abs(eigenvalue.imag());
  const ComplexVector right = eigenvector_of(jacobian, {0, frequency}).normalized();
  ComplexVector left = eigenvector_of(jacobian.transpose(), {0, frequency});
  left /= left.cwiseProduct(right).sum();
  return coefficient_at({system, scaling, x, inputs, frequency, right,
                         [&](double at, const ComplexVector& v) { return resolved(jacobian, at, v); },
                         [&](const ComplexVector& v) { return left.cwiseProduct(v).sum(); },
                         left.cwiseAbs().dot(jacobian.cwiseAbs() * right.cwiseAbs())});
}

// The left eigenvector is not needed itself. If (i w - A + w q q*) h = v, then p' v = w q* h.
HopfCoefficient first_lyapunov_coefficient(large::Derivative& derivative, const Vector& x,
                                           std::complex<double> eigenvalue, const Dense& mode) {
  // The left eigenvector is allowed to be so many times longer than the right.
  constexpr double left_length = 10;
  const double frequency = std::abs(eigenvalue.imag());
  const ComplexVector right = from_parts(mode.col(0), mode.col(1)).normalized();
  const auto left = [&](const ComplexVector& v) {
    return frequency * right.dot(derivative.resolved(frequency, v, std::sqrt(frequency) * right));
  };
  return coefficient_at({derivative.system, derivative.scaling, x, derivative.inputs, frequency, right,
                         [&](double at, const ComplexVector& v) { return derivative.resolved(at, v); }, left,
                         left_length * derivative.typical_size()});
}

}  // namespace archipel
