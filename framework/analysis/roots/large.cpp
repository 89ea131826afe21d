#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuse-after-free"  // GCC misreads how Spectra resizes its vectors.
#endif

#include "analysis/roots/large.hpp"

#include <Spectra/GenEigsSolver.h>

#include <algorithm>
#include <unsupported/Eigen/IterativeSolvers>

namespace archipel {
namespace {

constexpr int most_doublings = 9;

/// The mapping has no finite slope here.
struct Undefined {};

/// A matrix known by its products, in the forms that Eigen and Spectra ask for.
struct Product {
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

class Large {
 public:
  Large(System& system, const ScaledResidual& scaling, const Setting& setting)
      : system_(system), scaling_(scaling), setting_(setting), conserved_(scaling.conserved) {}

  std::optional<Vector> root_from(Vector x) {
    std::optional<Vector> residual = residual_at(x);
    for (int round = 0, slow = 0; residual && round < 25 && slow < 3; ++round) {
      if (residual->lpNorm<Eigen::Infinity>() <= 1e-15 * scaling_.pace(setting_)) return x;
      const Vector step = newton_step(x, *residual);
      if (step.lpNorm<Eigen::Infinity>() < 1e-10)
        return residual->lpNorm<Eigen::Infinity>() < 1e-9 * scaling_.pace(setting_) ? std::optional(moved(x, step))
                                                                                    : std::nullopt;
      const double before = residual->norm();
      for (double share = 1;; share /= 3) {
        if (share < 0.03) return std::nullopt;
        residual = residual_at(moved(x, share * step));
        if (!residual || residual->norm() >= before) continue;
        x = moved(x, share * step);
        slow += residual->norm() > 0.5 * before ? 1 : 0;
        break;
      }
    }
    return std::nullopt;
  }

  Spectrum spectrum_at(const Vector& x) {
    constexpr Eigen::Index wanted = 6;
    constexpr Eigen::Index basis = 48;
    const bool is_periodic = setting_.duration != 0;
    // Conserved totals are moved out of the way. The shift keeps Spectra's relative tolerance meaningful near 0.
    const double pace = scaling_.pace(setting_);
    const double shift = is_periodic ? 0 : 2;
    Product product{x.size(), [&](const Vector& v) -> Vector {
                      const Vector inside = within_totals(v);
                      return within_totals(carried(x, inside)) / pace + shift * inside;
                    }};
    Spectra::GenEigsSolver<Product> solver(product, wanted, basis);
    solver.init();
    solver.compute(is_periodic ? Spectra::SortRule::LargestMagn : Spectra::SortRule::LargestReal, 400, 1e-9);
    const Eigen::VectorXcd values = (solver.eigenvalues().array() - shift) * pace;
    if (values.size() == 0) throw Undefined();
    return {values, is_periodic, 1e-8 * pace};
  }

  bool is_nearly_still(const Vector& x) {
    const std::optional<Vector> residual = residual_at(x);
    return residual && residual->lpNorm<Eigen::Infinity>() < 1e-4 * scaling_.pace(setting_);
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
    const std::optional<System::Image> image = system_.image(x, setting_);
    return image ? std::optional(scaling_.residual(x, image->value, setting_)) : std::nullopt;
  }

  /// The mapping's Jacobian times v, for states over the scale.
  Vector carried(const Vector& x, const Vector& v) {
    const Dense direction = v.cwiseProduct(scaling_.scale);
    const std::optional<System::Linear> linear = system_.linearised(x, setting_, {}, &direction);
    if (!linear) throw Undefined();
    return linear->slopes.cwiseQuotient(scaling_.scale);
  }

  Vector newton_step(const Vector& x, const Vector& residual) {
    const Product jacobian{x.size(), [&](const Vector& v) -> Vector {
                             return carried(x, v) - (setting_.duration != 0 ? 1.0 : 0.0) * v -
                                    scaling_.pace(setting_) * (v - within_totals(v));
                           }};
    Vector step = Vector::Zero(x.size());
    Eigen::Index most_products = 300;
    double tolerance = 1e-4;
    Eigen::internal::gmres(jacobian, Vector(-residual), step, Eigen::IdentityPreconditioner(), most_products, 30,
                           tolerance);
    return step;
  }

  System& system_;
  const ScaledResidual& scaling_;
  const Setting& setting_;
  const Dense& conserved_;
};

}  // namespace

Roots search_large(System& system, const ScaledResidual& scaling, const Setting& setting) {
  Large large(system, scaling, setting);
  Roots roots;
  const auto try_from = [&](const Vector& start) {
    ++roots.starts;
    std::optional<Vector> x;
    try {
      x = large.root_from(start);
      if (x && std::ranges::none_of(roots.found,
                                    [&](const Roots::Root& root) { return scaling.distance(root.x, *x) < 1e-4; }))
        roots.found.push_back({*x, large.spectrum_at(*x)});
    } catch (const Undefined&) {
      if (x)
        roots.found.push_back({*x, Spectrum(Eigen::VectorXcd::Constant(1, std::nan("")), setting.duration != 0, 0)});
    }
    return x.has_value();
  };
  std::optional<Vector> x = roots.simulated = system.simulated(setting.parameters);
  // Fronts may creep for a long time, and until they stop, running on is cheaper than Newton's method and surer.
  for (int round = 0; x && round <= most_doublings; ++round) {
    if ((round % 3 == 0 || large.is_nearly_still(*x)) && try_from(*x)) break;
    for (int run = 0; x && round < most_doublings && run < 1 << round; ++run)
      x = system.simulated(setting.parameters, &*x);
  }
  return roots;
}

}  // namespace archipel
