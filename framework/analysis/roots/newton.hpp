#pragma once

#include <optional>
#include <span>

#include "analysis/periodic/shooting.hpp"

namespace archipel {

struct KnownRoots {
  std::span<const Vector> roots{};
  double nearness = 0;    ///< An iterate within this share of each state of one would only converge to it.
  bool deflates = false;  ///< Whether they repel the iterates (Farrell, Birkisson and Funke, 2015).
};

/// Newton's method on the residual for fixed inputs, with dense Jacobians. It seeks a periodic solution by single
/// shooting, which is cheap, and then confirms and refines it by multiple shooting.
class Newton {
 public:
  Newton(System& system, const ScaledResidual& scaling, MappingInputs inputs)
      : system_(system), scaling_(scaling), inputs_(std::move(inputs)), shooting_(system, scaling, scaling.scale) {}

  /// It keeps unsigned states at 0 or more, and gives nothing as soon as it is bound for a known root.
  std::optional<Vector> root_from(Vector x, const KnownRoots& known = {});

  /// By multiple shooting alone. It needs a start that is near, but holds through deep troughs.
  std::optional<Vector> periodic_root_from(const Vector& x);

  /// NaN where the equations have no derivative.
  Spectrum spectrum_at(const Vector& root);
  /// Whether there are other roots arbitrarily near.
  bool is_in_continuum(const Vector& root);

 private:
  [[nodiscard]] bool is_root(const Vector& x, const Vector& residual, const Dense& jacobian) const;
  [[nodiscard]] double deflated_share(const Vector& x, const Vector& step, std::span<const Vector> known) const;
  std::optional<Vector> iterated(Vector x, const KnownRoots& known);
  std::optional<Vector> exact_root(const Vector& x);
  Vector with_exact_zeros(Vector x);
  std::optional<Vector> confirmed(const Vector& x);
  Spectrum multipliers_at(const Vector& root);

  System& system_;
  const ScaledResidual& scaling_;
  MappingInputs inputs_;
  Shooting shooting_;
};

}  // namespace archipel
