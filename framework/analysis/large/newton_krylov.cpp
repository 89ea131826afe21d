#include "analysis/large/newton_krylov.hpp"

#include <algorithm>

#include "analysis/tolerances.hpp"

namespace archipel::large {

std::optional<Vector> NewtonKrylov::root_from(Vector x) {
  // An iteration costs many runs. Near a root each cuts the residual by far more than half, so after a few slow ones
  // it is better to simulate further and start again.
  constexpr int most_iterations = 25;
  constexpr int most_slow_iterations = 3;
  constexpr double slow_reduction = 0.5;
  // A step need not be exact, since the next iteration corrects it.
  constexpr double step_accuracy = 1e-4;
  // GMRES also gives a tiny step when it stagnates, so the residual must be small too.
  constexpr double largest_final_residual = 1e-9;
  // The line search tries 1, 1/3, 1/9 and 1/27 of the step. If none helps, the direction is of no use.
  constexpr double backtracking = 3;
  constexpr double least_share = 0.03;
  std::optional<Vector> residual = residual_at(x);
  if (!residual) return std::nullopt;
  Derivative::Preconditioner kept;
  for (int round = 0, slow = 0; round < most_iterations && slow < most_slow_iterations; ++round) {
    if (residual->lpNorm<Eigen::Infinity>() <= tolerances::rate_rounding) return with_exact_zeros(x);
    const std::shared_ptr<Derivative> derivative = derivative_at(x);
    if (!derivative) return std::nullopt;
    const double before = residual->norm();
    const Vector step = derivative->solve(-*residual, step_accuracy * before, kept);
    if (step.lpNorm<Eigen::Infinity>() < tolerances::newton_step) {
      if (residual->lpNorm<Eigen::Infinity>() < largest_final_residual) return with_exact_zeros(moved(x, step));
      return std::nullopt;
    }
    for (double share = 1;; share /= backtracking) {
      if (share < least_share) return std::nullopt;
      residual = residual_at(moved(x, share * step));
      if (!residual || residual->norm() >= before) continue;
      x = moved(x, share * step);
      slow += residual->norm() > slow_reduction * before ? 1 : 0;
      break;
    }
  }
  return std::nullopt;
}

std::optional<Vector> NewtonKrylov::residual_at(const Vector& x) {
  const std::optional<System::Image> image = system_.image(x, inputs_);
  if (!image) return std::nullopt;
  return scaling_.residual(x, image->value, inputs_) / scaling_.residual_scale(inputs_);
}

Vector NewtonKrylov::moved(const Vector& x, const Vector& step) const {
  Vector result = x + step.cwiseProduct(scaling_.scale);
  for (Eigen::Index i = 0; i < x.size(); ++i)
    result[i] = system_.study.is_signed(i) ? result[i] : std::max(result[i], 0.0);
  return result;
}

/// A state that is only noise in all patches is 0.
Vector NewtonKrylov::with_exact_zeros(Vector x) const {
  // An inexact step, and the rounding of the other states, can leave this share of the scale.
  constexpr double zero_noise = 1e-13;
  const Eigen::Index patches = system_.study.patches();
  for (Eigen::Index first = 0; first < x.size(); first += patches) {
    if (x.segment(first, patches).lpNorm<Eigen::Infinity>() < zero_noise * scaling_.scale[first])
      x.segment(first, patches).setZero();
  }
  return x;
}

}  // namespace archipel::large
