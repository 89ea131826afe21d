#pragma once

#include <optional>
#include <random>

#include "analysis/roots/spectrum.hpp"
#include "analysis/study/system.hpp"

namespace archipel {

/// Uniform random numbers that are the same with any standard library.
class UniformRandom {
 public:
  explicit UniformRandom(std::uint64_t seed) : bits_(seed) {}

  double uniform() { return static_cast<double>(bits_() >> 11U) * 0x1p-53; }
  std::size_t below(std::size_t count) { return static_cast<std::size_t>(uniform() * static_cast<double>(count)); }
  Vector vector(Eigen::Index size) {
    return Vector::NullaryExpr(size, [&] { return uniform(); });
  }

 private:
  std::mt19937_64 bits_;
};

/// The residual of a study in units of its states' typical sizes, with the totals that never change held fixed.
///
/// Solutions are the zeros of a residual: the rates, or the change over a period. Each conserved total makes its
/// Jacobian singular, so the total's distance from its initial value is added along its weights, where the residual has
/// no part.
class ScaledResidual {
 public:
  explicit ScaledResidual(System& system);

  /// The residual from a mapping's value, over the scale.
  [[nodiscard]] Vector residual(const Vector& x, const Vector& value, const MappingInputs& inputs) const;
  /// A mapping's Jacobian for states over the scale.
  [[nodiscard]] Dense scaled(const Dense& derivatives) const {
    return scale.cwiseInverse().asDiagonal() * derivatives * scale.asDiagonal();
  }
  /// That of the residual.
  [[nodiscard]] Dense jacobian(const Dense& derivatives, const MappingInputs& inputs) const;
  /// A mapping's Jacobian within the conserved totals, and on a limit cycle apart from the direction along the orbit.
  [[nodiscard]] Dense restricted(const Dense& derivatives, const Vector* velocity = nullptr) const;
  [[nodiscard]] bool has_totals() const { return conserved.cols() > 0; }
  /// The part of a change of the states over the scale that changes the conserved totals.
  [[nodiscard]] Vector along_totals(const Vector& change) const;
  /// How large a residual typically is.
  [[nodiscard]] double residual_scale(const MappingInputs& inputs) const {
    return inputs.is_rates() ? typical_rate_ : 1;
  }
  /// An eigenvalue of the rates below this is rounding, even where all the others are small too.
  [[nodiscard]] double eigenvalue_noise() const;

  /// The largest difference, relative to the entries unless they are nearly 0.
  [[nodiscard]] double distance(const Vector& a, const Vector& b) const;
  /// Whether no unsigned state is negative by more than `slack` times its scale.
  [[nodiscard]] bool is_allowed(const Vector& x, double slack = root_slack) const;
  /// Whether the study has a continuum of solutions without infection, and this solution lies in it.
  [[nodiscard]] bool is_without_infection(const Vector& x) const;
  [[nodiscard]] std::vector<ConservedTotal> totals(const ParameterValues& parameters) const;

  Vector scale;
  Dense conserved;  ///< Orthonormal weights on the states over the scale.

 private:
  /// A state that is 0 at a root may come out negative by the error of Newton's method, which is below this.
  static constexpr double root_slack = 1e-9;

  void find_scale(System& system);
  void find_conserved(System& system);

  const Study& study_;
  double typical_rate_ = 1;
  /// The largest entry on the Jacobian's diagonal, which no scale affects, at the sample where it is least.
  double own_rate_ = HUGE_VAL;
  /// In a large system, orthonormal weights on the states of a patch, for the totals that each patch keeps by itself.
  /// `conserved` has only their sums over the patches.
  Dense kept_in_patch_;
};

}  // namespace archipel
