// The equations of one kind of solution, in the coordinates in which branches are followed.
//
// A point u holds the states, then for a limit cycle the logarithm of its period, then each varied parameter as a share
// of its range. A state's coordinate is linear near 0 and logarithmic far from it, so that one length of step suits
// features of every size.
#pragma once

#include <optional>

#include "analysis/study/scaled_residual.hpp"

namespace archipel {

class ContinuationProblem {
 public:
  struct Linearisation {
    Vector residual;
    Dense jacobian;
    Dense derivatives;  ///< Of the mapping, by the states.
    Vector velocity;    ///< The rates, on a limit cycle.

    void add_equation(double value, const Vector& gradient);
  };

  /// Solutions that take `cycle` periods; for an autonomous ODE, equilibria if it is 1, and limit cycles if it is 0.
  /// `sizes` are those of the states along the branches.
  ContinuationProblem(System& given, const ScaledResidual& given_scaling, const Vector& sizes, std::size_t periods);

  [[nodiscard]] bool is_limit_cycle() const { return cycle == 0; }
  [[nodiscard]] bool has_multipliers() const { return is_limit_cycle() || !system.study.is_autonomous_ode(); }
  /// The position of the first parameter in u, and the number of equations.
  [[nodiscard]] Eigen::Index unknowns() const { return linear_range_.size() + (is_limit_cycle() ? 1 : 0); }
  [[nodiscard]] Eigen::Index size() const { return unknowns() + static_cast<Eigen::Index>(system.study.varied.size()); }

  [[nodiscard]] Vector point(const Vector& x, const MappingInputs& inputs) const;
  [[nodiscard]] Vector states(const Vector& u) const {
    return linear_range_.array() * (u.head(linear_range_.size()).array() * stretch_).sinh();
  }
  [[nodiscard]] MappingInputs inputs(const Vector& u) const;
  /// The derivative of each state by its coordinate.
  [[nodiscard]] Vector state_derivatives(const Vector& u) const {
    return stretch_ * linear_range_.array() * (u.head(linear_range_.size()).array() * stretch_).cosh();
  }
  /// A direction of the states, in these coordinates.
  [[nodiscard]] Vector direction(const Vector& u, const Vector& of_states) const;

  /// A limit cycle could start anywhere. It starts on the plane through this point that cuts the orbit at a right
  /// angle.
  void anchor(const Vector& u, const Vector& velocity);
  /// Without `by_parameters`, those columns of the Jacobian are left 0.
  [[nodiscard]] std::optional<Linearisation> at(const Vector& u, bool by_parameters = true) const;
  /// How far back and ahead a coordinate may be moved for a difference.
  [[nodiscard]] std::pair<double, double> difference_steps(const Vector& u, Eigen::Index coordinate) const;
  [[nodiscard]] Dense restricted(const Linearisation& local) const {
    return scaling.restricted(local.derivatives, is_limit_cycle() ? &local.velocity : nullptr);
  }
  [[nodiscard]] Spectrum spectrum(const Linearisation& local) const {
    return Spectrum::of(restricted(local), has_multipliers());
  }

  System& system;
  const ScaledResidual& scaling;
  std::size_t cycle;

 private:
  Vector linear_range_;  ///< The size of each state at which its coordinate turns from linear to logarithmic.
  double stretch_;       ///< The change in a large state's logarithm for each unit of its coordinate.
  Vector anchor_;
  Vector normal_;
};

}  // namespace archipel
