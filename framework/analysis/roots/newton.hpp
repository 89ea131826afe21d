#pragma once

#include <optional>
#include <vector>

#include "analysis/study/scaled_residual.hpp"

namespace archipel {

/// Newton's method on the residual for fixed inputs, with dense Jacobians.
class Newton {
 public:
  Newton(System& system, const ScaledResidual& scaling, MappingInputs inputs)
      : system_(system), scaling_(scaling), inputs_(std::move(inputs)) {}

  /// It keeps unsigned states at 0 or more, and gives nothing as soon as it is bound for a known root. If it
  /// `deflates`, those roots repel it instead (Farrell, Birkisson and Funke, 2015).
  std::optional<Vector> root_from(Vector x, const std::vector<Vector>& known = {}, bool deflates = false);

  /// NaN where the equations have no derivative.
  Spectrum spectrum_at(const Vector& root);
  /// Whether there are other roots arbitrarily near.
  bool is_in_continuum(const Vector& root);

 private:
  [[nodiscard]] bool is_root(const Vector& x, const Vector& residual, const Dense& jacobian) const;
  [[nodiscard]] double deflated_share(const Vector& x, const Vector& step, const std::vector<Vector>& known) const;
  std::optional<Vector> exact_root(const Vector& x);
  Vector with_exact_zeros(Vector x);

  System& system_;
  const ScaledResidual& scaling_;
  MappingInputs inputs_;
};

}  // namespace archipel
