// The derivative of a mapping at one point of a large system, for states over their scale.
//
// It is known by its products, each of which is a run of the tangent system. Where it is sparse, its matrix gives
// them faster. Linear equations are solved by GMRES, and once that has cost as much as sparse factors would,
// those become its preconditioner. So borders and conserved totals never have to enter the factors.
#pragma once

#include <memory>
#include <optional>

#include "analysis/large/gmres.hpp"
#include "analysis/large/shifted_factors.hpp"
#include "analysis/study/scaled_residual.hpp"

namespace archipel::large {

/// It belongs to the thread of its system, and must not outlast that.
class Derivative {
 public:
  /// Factors that one solve leaves for the next, which may be at a point nearby.
  using Preconditioner = std::unique_ptr<const ShiftedFactors>;

  /// One more unknown and one more equation.
  struct Border {
    Vector column;
    Vector row;  ///< With the corner as its last entry.
  };

  /// The mapping is also evaluated for the `others`. Nothing comes back where it has no finite derivative.
  static std::shared_ptr<Derivative> at(System& system, const ScaledResidual& scaling,
                                        std::shared_ptr<const Sparsity> sparsity, const Vector& x,
                                        const MappingInputs& inputs, const std::vector<MappingInputs>& others = {});
  Derivative(System& given_system, const ScaledResidual& given_scaling, std::shared_ptr<const Sparsity> given_sparsity,
             Vector x, MappingInputs given_inputs);

  /// NaN if the run fails.
  [[nodiscard]] Vector times(const Vector& v) const;
  /// The same for the Jacobian of the residual, over the residual's typical size.
  [[nodiscard]] Vector residual_times(const Vector& v) const;
  /// The root mean square of the rows' lengths, roughly.
  [[nodiscard]] double typical_size() const { return image_of_probe_.norm() / probe_.norm(); }
  /// The same for the Jacobian of the residual.
  [[nodiscard]] double typical_residual_size() const;

  /// It is formed when it is first asked for. There is none if it could not be factored.
  const perron::HubMatrix* matrix_to_factor();

  /// Inverts `residual_times`, as far as it can, until what is left of `right` is no longer than `tolerance`.
  Vector solve(const Vector& right, double tolerance, Preconditioner& kept);
  /// The same with a border. Nothing comes back unless the tolerance is nearly met.
  std::optional<Vector> solve(const Border& border, const Vector& right, double tolerance, Preconditioner& kept);
  /// For the Jacobian J of the rates' residual, (i frequency - J + q q*)^-1 right. `q` may be empty. It is NaN if the
  /// solve fails.
  ComplexVector resolved(double frequency, const ComplexVector& right, const ComplexVector& q = {});

  System& system;
  const ScaledResidual& scaling;
  std::shared_ptr<const Sparsity> sparsity;
  MappingInputs inputs;
  Vector value;
  std::vector<Vector> other_values;

 private:
  struct Equations {
    Product times;
    double frequency;  ///< Of the shift whose factors precondition them.
    std::function<Vector(const ShiftedFactors&, const Vector&)> rough_inverse;
  };

  bool form_matrix();
  [[nodiscard]] std::optional<perron::HubMatrix> matrix_by_colours() const;
  bool solve(const Equations& equations, const Vector& right, double tolerance, Preconditioner& kept, Vector& solution);
  [[nodiscard]] Vector rough_inverse(const ShiftedFactors& factors, const Vector& right) const;

  Vector x_;
  Vector probe_;
  Vector image_of_probe_;
  perron::HubMatrix matrix_;  ///< Of the size 0 until it is formed.
  Dense full_;  ///< The same, if most of its entries are not 0. Its products are then several times faster.
  bool has_tried_matrix_ = false;
};

}  // namespace archipel::large
