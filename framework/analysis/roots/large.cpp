#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuse-after-free"  // GCC misreads how Spectra resizes its vectors.
#endif

#include "analysis/roots/large.hpp"

#include <Spectra/GenEigsSolver.h>

#include <algorithm>
#include <unsupported/Eigen/IterativeSolvers>

#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// The mapping has no finite derivative here.
struct Undefined {};

/// A matrix known by its products, in the forms that Eigen and Spectra ask for.
struct LinearOperator {
  using Scalar = double;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  [[nodiscard]] Eigen::Index cols() const { return size; }
  Vector operator*(const Vector& v) const { return apply(v); }
  void perform_op(const double* v, double* result) const {
    Eigen::Map<Vector>(result, size) = apply(Eigen::Map<const Vector>(v, size));
  }

  Eigen::Index size;
  std::function<Vector(const Vector&)> apply;
};

class NewtonKrylov {
 public:
  NewtonKrylov(System& system, const ScaledResidual& scaling, const MappingInputs& inputs)
      : system_(system), scaling_(scaling), inputs_(inputs), conserved_(scaling.conserved) {}

  std::optional<Vector> root_from(Vector x) {
    // An iteration costs many runs. Near a root each cuts the residual by far more than half, so after a few slow ones
    // it
    // is better to simulate further and start again.
    constexpr int most_iterations = 25;
    constexpr int most_slow_iterations = 3;
    constexpr double slow_reduction = 0.5;
    // GMRES also gives a tiny step when it stagnates, so the residual must be small too.
    constexpr double largest_final_residual = 1e-9;
    // The line search tries 1, 1/3, 1/9 and 1/27 of the step. If none helps, the direction is of no use.
    constexpr double backtracking = 3;
    constexpr double least_share = 0.03;
    std::optional<Vector> residual = residual_at(x);
    if (!residual) return std::nullopt;
    for (int round = 0, slow = 0; round < most_iterations && slow < most_slow_iterations; ++round) {
      if (residual->lpNorm<Eigen::Infinity>() <= tolerances::rate_rounding * scaling_.residual_scale(inputs_)) return x;
      const Vector step = newton_step(x, *residual);
      if (step.lpNorm<Eigen::Infinity>() < tolerances::newton_step) {
        if (residual->lpNorm<Eigen::Infinity>() < largest_final_residual * scaling_.residual_scale(inputs_))
          return moved(x, step);
        return std::nullopt;
      }
      const double before = residual->norm();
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

  Spectrum spectrum_at(const Vector& x) {
    // The leading few decide stability. Those of a landscape lie close together, and a wide basis helps to part them.
    constexpr Eigen::Index wanted = 6;
    constexpr Eigen::Index basis = 48;
    // This bounds the time where they do not part. Those that have converged by then are given.
    constexpr Eigen::Index most_restarts = 400;
    // A growth within ten times the tolerance of Arnoldi's method cannot be told from 0.
    constexpr double arnoldi_tolerance = 1e-9;
    constexpr double eigenvalue_noise = 1e-8;
    const bool is_periodic = inputs_.is_period_map();
    // Conserved totals are moved out of the way. The shift keeps Spectra's relative tolerance meaningful near 0.
    const double residual_scale = scaling_.residual_scale(inputs_);
    const double shift = is_periodic ? 0 : 2;
    LinearOperator product{x.size(), [&](const Vector& v) -> Vector {
                             const Vector inside = within_totals(v);
                             return within_totals(jacobian_times(x, inside)) / residual_scale + shift * inside;
                           }};
    Spectra::GenEigsSolver<LinearOperator> solver(product, wanted, basis);
    solver.init();
    solver.compute(is_periodic ? Spectra::SortRule::LargestMagn : Spectra::SortRule::LargestReal, most_restarts,
                   arnoldi_tolerance);
    const Eigen::VectorXcd values = (solver.eigenvalues().array() - shift) * residual_scale;
    if (values.size() == 0) throw Undefined();
    return {values, is_periodic, eigenvalue_noise * residual_scale};
  }

  bool is_nearly_stationary(const Vector& x) {
    // With so small a residual, Newton's method is likely to converge and is worth its cost.
    constexpr double small_residual = 1e-4;
    const std::optional<Vector> residual = residual_at(x);
    return residual && residual->lpNorm<Eigen::Infinity>() < small_residual * scaling_.residual_scale(inputs_);
  }

 private:
  [[nodiscard]] Vector within_totals(const Vector& v) const { return v - conserved_ * (conserved_.transpose() * v); }

  [[nodiscard]] Vector moved(const Vector& x, const Vector& step) const {
    Vector result = x + step.cwiseProduct(scaling_.scale);
    for (Eigen::Index i = 0; i < x.size(); ++i)
      result[i] = system_.study.is_signed(i) ? result[i] : std::max(result[i], 0.0);
    return result;
  }

  std::optional<Vector> residual_at(const Vector& x) {
    const std::optional<System::Image> image = system_.image(x, inputs_);
    return image ? std::optional(scaling_.residual(x, image->value, inputs_)) : std::nullopt;
  }

  /// The mapping's Jacobian times v, for states over the scale.
  Vector jacobian_times(const Vector& x, const Vector& v) {
    const Dense direction = v.cwiseProduct(scaling_.scale);
    const std::optional<System::Linear> linear = system_.linearised(x, inputs_, {}, &direction);
    if (!linear) throw Undefined();
    return linear->derivatives.cwiseQuotient(scaling_.scale);
  }

  Vector newton_step(const Vector& x, const Vector& residual) {
    // Each product is a run. A step need not be exact, since the next iteration corrects it.
    constexpr Eigen::Index most_products = 300;
    constexpr double step_tolerance = 1e-4;
    // GMRES keeps a vector of all the states for each product since its last restart.
    constexpr Eigen::Index products_per_restart = 30;
    const LinearOperator jacobian{x.size(), [&](const Vector& v) -> Vector {
                                    return jacobian_times(x, v) - (inputs_.is_period_map() ? 1.0 : 0.0) * v -
                                           scaling_.residual_scale(inputs_) * (v - within_totals(v));
                                  }};
    Vector step = Vector::Zero(x.size());
    // Eigen overwrites these two with what it reached.
    Eigen::Index products = most_products;
    double tolerance = step_tolerance;
    Eigen::internal::gmres(jacobian, Vector(-residual), step, Eigen::IdentityPreconditioner(), products,
                           products_per_restart, tolerance);
    return step;
  }

  System& system_;
  const ScaledResidual& scaling_;
  const MappingInputs& inputs_;
  const Dense& conserved_;
};

}  // namespace

Roots search_large(System& system, const ScaledResidual& scaling, const MappingInputs& inputs) {
  // The run is extended to at most 2^9 = 512 times the scenario's length.
  constexpr int most_doublings = 9;
  // A run may circle a root and never come to rest, so Newton's method is tried now and then whatever the residual.
  constexpr int rounds_between_tries = 3;
  // Looser than for dense Jacobians, since these roots come from inexact steps.
  constexpr double same_root = 1e-4;
  NewtonKrylov newton_krylov(system, scaling, inputs);
  Roots roots;
  const auto try_from = [&](const Vector& start) {
    ++roots.starts;
    std::optional<Vector> x;
    try {
      x = newton_krylov.root_from(start);
      if (x && std::ranges::none_of(roots.found,
                                    [&](const Roots::Root& root) { return scaling.distance(root.x, *x) < same_root; }))
        roots.found.push_back({*x, newton_krylov.spectrum_at(*x)});
    } catch (const Undefined&) {
      if (x)
        roots.found.push_back({*x, Spectrum(Eigen::VectorXcd::Constant(1, std::nan("")), inputs.is_period_map(), 0)});
    }
    return x.has_value();
  };
  std::optional<Vector> x = roots.simulated = system.simulated(inputs.parameters);
  // Fronts may creep for a long time, and until they stop, running on is cheaper than Newton's method and surer.
  for (int round = 0; x && round <= most_doublings; ++round) {
    if ((round % rounds_between_tries == 0 || newton_krylov.is_nearly_stationary(*x)) && try_from(*x)) break;
    if (round == most_doublings) break;
    for (int run = 0; x && run < 1 << round; ++run) x = system.simulated(inputs.parameters, &*x);
  }
  return roots;
}

}  // namespace archipel
