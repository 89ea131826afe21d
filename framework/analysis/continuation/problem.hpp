// The equations of one kind of solution, in the coordinates in which branches are followed.
//
// A point u holds the states, then for a limit cycle the logarithm of its period, then each varied parameter as a share
// of its range. A state's coordinate is linear near 0 and logarithmic far from it, so that one length of step suits
// features of every size.
//
// For a periodic solution, u holds the states at the first node of its orbit, and the orbit goes with it. Its equations
// are those of multiple shooting, condensed to u. A change of u and of all nodes together is called a whole change. For
// an equilibrium it is just the change of u.
//
// A large system has no dense matrices and no orbits. Its periodic solutions are the fixed points of the period map.
#pragma once

#include <memory>
#include <optional>

#include "analysis/periodic/shooting.hpp"

namespace archipel {
namespace large {
class Derivative;
class Sparsity;
}  // namespace large

class ContinuationProblem {
 public:
  struct Position {
    Vector u;
    Orbit orbit{};
  };
  /// The columns of the Jacobian are for changes in the units of the first node. Those are the units of u, unless that
  /// node lies in a trough.
  struct Linearisation {
    Vector residual;
    Dense jacobian;
    Dense derivatives;                   ///< Of the mapping, by the states.
    Vector velocity;                     ///< The rates, on a limit cycle.
    std::shared_ptr<const Shot> shot{};  ///< Of a periodic solution.
    /// Of a large system, in place of `derivatives`. The Jacobian then has only the columns of the parameters.
    std::shared_ptr<large::Derivative> large{};
    double large_norm = 0;  ///< Of the columns that it lacks, roughly.

    [[nodiscard]] double jacobian_norm() const { return jacobian.norm() + large_norm; }
    void add_equation(double value, const Vector& gradient);
    /// The whole change that goes with a change of u, to first order.
    [[nodiscard]] Vector lifted(const Vector& change) const { return shot ? Vector(shot->lift * change) : change; }
  };

  /// Solutions that take `cycle` periods; for an autonomous ODE, equilibria if it is 1, and limit cycles if it is 0.
  /// `sizes` are those of the states along the branches.
  ContinuationProblem(System& given, const ScaledResidual& given_scaling, const Vector& sizes, std::size_t periods);

  [[nodiscard]] bool is_limit_cycle() const { return cycle == 0; }
  [[nodiscard]] bool has_multipliers() const { return is_limit_cycle() || !system.study.is_autonomous_ode(); }
  /// Whether its equations are integrated, so that they cost less where they may be less accurate.
  [[nodiscard]] bool is_integrated() const { return has_multipliers() && !system.study.description.dynamics.is_map; }
  [[nodiscard]] bool is_large() const { return archipel::is_large(system.study); }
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

  /// A periodic solution that comes without an orbit gets the path from its states, on a mesh that suits it.
  [[nodiscard]] std::optional<Linearisation> at(const Vector& u, const Orbit& orbit = {}) const;
  /// The same on a mesh that suits the orbit.
  [[nodiscard]] std::optional<Linearisation> adapted_at(const Vector& u, const Orbit& orbit) const;
  /// After a small change of u, which the inner nodes follow. The parameters' columns of the Jacobian are left 0.
  [[nodiscard]] std::optional<Linearisation> beside(const Vector& u, const Linearisation& local,
                                                    const Vector& change) const;
  /// After a whole change.
  [[nodiscard]] Position moved(const Vector& u, const Orbit& orbit, const Vector& change) const;
  /// How far back and ahead a coordinate may be moved for a difference.
  [[nodiscard]] std::pair<double, double> difference_steps(const Vector& u, Eigen::Index coordinate) const;
  [[nodiscard]] Dense restricted(const Linearisation& local) const {
    return scaling.restricted(local.derivatives, is_limit_cycle() ? &local.velocity : nullptr);
  }
  [[nodiscard]] Spectrum spectrum(const Linearisation& local) const;

  System& system;
  const ScaledResidual& scaling;
  std::size_t cycle;
  Shooting shooting;

 private:
  [[nodiscard]] std::vector<Shooting::Difference> differences_at(const Vector& u) const;
  [[nodiscard]] std::optional<Linearisation> at_equilibrium(const Vector& u,
                                                            const std::vector<Shooting::Difference>& differences) const;
  [[nodiscard]] std::optional<Linearisation> at_large(const Vector& u,
                                                      const std::vector<Shooting::Difference>& differences) const;
  /// The derivatives of the residual, from the mapping's `values` on both sides of each difference.
  [[nodiscard]] Dense by_parameters(const Vector& x, const std::vector<Shooting::Difference>& differences,
                                    const std::vector<Vector>& values) const;
  [[nodiscard]] bool is_defined(const Vector& u) const;
  [[nodiscard]] Vector coordinates_of(const Vector& x) const;

  Vector linear_range_;  ///< As in OrbitCoordinates.
  double stretch_;
  mutable std::shared_ptr<const large::Sparsity> sparsity_;  ///< It is found when it is first needed.
};

}  // namespace archipel
