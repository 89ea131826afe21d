#pragma once

#include "analysis/large/derivative.hpp"

namespace archipel::large {

/// Newton's method on the residual for fixed inputs, with inexact steps and a line search.
class NewtonKrylov {
 public:
  NewtonKrylov(System& system, const ScaledResidual& scaling, MappingInputs inputs,
               std::shared_ptr<const Sparsity> sparsity)
      : system_(system), scaling_(scaling), inputs_(std::move(inputs)), sparsity_(std::move(sparsity)) {}

  /// It keeps unsigned states at 0 or more.
  std::optional<Vector> root_from(Vector x);
  /// Over its typical size.
  std::optional<Vector> residual_at(const Vector& x);
  std::shared_ptr<Derivative> derivative_at(const Vector& x) {
    return Derivative::at(system_, scaling_, sparsity_, x, inputs_);
  }

 private:
  [[nodiscard]] Vector moved(const Vector& x, const Vector& step) const;
  [[nodiscard]] Vector with_exact_zeros(Vector x) const;

  System& system_;
  const ScaledResidual& scaling_;
  MappingInputs inputs_;
  std::shared_ptr<const Sparsity> sparsity_;
};

}  // namespace archipel::large
