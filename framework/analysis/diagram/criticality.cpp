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

ComplexVector times(const Dense& matrix, const ComplexVector& vector) {
  return from_parts(matrix * Vector(vector.real()), matrix * Vector(vector.imag()));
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
  Dense jacobian;
  double frequency;
  ComplexVector right;
  ComplexVector left;
};

/// The three terms of the coefficient. B and C are central differences of the Jacobians at a step either way along the
/// real part of q, and then along its imaginary part.
Eigen::Array3d terms_of(const HopfPoint& point, const std::array<Dense, 4>& beside, double step) {
  constexpr std::complex<double> i(0, 1);
  const ComplexVector& q = point.right;
  const Dense along_real = (beside[0] - beside[1]) / (2 * step);
  const Dense along_imaginary = (beside[2] - beside[3]) / (2 * step);
  const Dense curvature = (beside[0] + beside[1] + beside[2] + beside[3] - 4 * point.jacobian) / (step * step);
  const auto second = [&](double side, const ComplexVector& v) -> ComplexVector {
    return times(along_real, v) + side * i * times(along_imaginary, v);
  };
  const auto projected = [&](const ComplexVector& v) {
    return point.left.cwiseProduct(v).sum().real() / (2 * point.frequency);
  };
  return {projected(times(curvature, q)), 2 * projected(second(1, resolved(point.jacobian, 0, second(-1, q)))),
          projected(second(-1, resolved(point.jacobian, 2 * point.frequency, second(1, q))))};
}

}  // namespace

HopfCoefficient first_lyapunov_coefficient(System& system, const ScaledResidual& scaling, const Vector& x,
                                           const MappingInputs& inputs, std::complex<double> eigenvalue) {
  // No state is moved by more than this share of itself. After extrapolation the error of a difference is about its
  // fourth power, and the rounding is magnified by its inverse square.
  constexpr double relative_step = 1e-3;
  // The terms must not cancel further than this, since the point itself is only so accurate.
  constexpr double least_share_of_terms = 1e-7;
  const std::optional<System::Linear> here = system.linearised(x, inputs);
  if (!here) return {};
  HopfPoint point{scaling.jacobian(here->derivatives, inputs), std::abs(eigenvalue.imag()), {}, {}};
  point.right = eigenvector_of(point.jacobian, {0, point.frequency}).normalized();
  point.left = eigenvector_of(point.jacobian.transpose(), {0, point.frequency});
  point.left /= point.left.cwiseProduct(point.right).sum();

  double longest = std::numeric_limits<double>::infinity();
  for (Eigen::Index k = 0; k < x.size(); ++k) {
    const double size = std::abs(x[k]) / scaling.scale[k];
    const bool has_own_size = !system.study.is_signed(k) && size > tolerances::newton_step;
    longest = std::min(longest, relative_step * (has_own_size ? size : 1) / std::abs(point.right[k]));
  }
  std::array<Eigen::Array3d, 2> terms;
  for (std::size_t halved = 0; halved < terms.size(); ++halved) {
    const double step = halved == 0 ? longest : longest / 2;
    std::array<Dense, 4> beside;
    for (std::size_t k = 0; k < beside.size(); ++k) {
      const Vector part = k < 2 ? Vector(point.right.real()) : Vector(point.right.imag());
      const std::optional<System::Linear> linear =
          system.linearised(x + (k % 2 == 0 ? step : -step) * part.cwiseProduct(scaling.scale), inputs);
      if (!linear) return {};
      beside.at(k) = scaling.jacobian(linear->derivatives, inputs);
    }
    terms.at(halved) = terms_of(point, beside, step);
  }
  // Richardson's extrapolation. What it changes, and the rounding in a second difference, bound the error.
  const double value = (4 * terms[1].sum() - terms[0].sum()) / 3;
  const double rounding = 16 * tolerances::rate_rounding *
                          point.left.cwiseAbs().dot(point.jacobian.cwiseAbs() * point.right.cwiseAbs()) /
                          (longest * longest * point.frequency);
  const double error =
      std::abs(terms[1].sum() - terms[0].sum()) + least_share_of_terms * terms[1].abs().sum() + rounding;
  HopfCoefficient coefficient{value / point.right.cwiseAbs().cwiseProduct(scaling.scale).squaredNorm()};
  if (std::abs(value) > error) coefficient.criticality = value < 0 ? Criticality::super : Criticality::sub;
  return coefficient;
}

}  // namespace archipel
