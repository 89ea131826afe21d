// Multiple shooting. Each segment of an orbit must end at the next node, and the last at the first.
//
// The unknowns outside the inner nodes are called u: the first node, then for a limit cycle the logarithm of its
// period, then the parameters. The inner nodes are condensed away, which leaves equations in u alone, as single
// shooting has. A whole change is a vector z that holds u and then the inner nodes. In it the nodes are weighted so
// that its length measures their root mean square change.
//
// A limit cycle could start anywhere on itself. Its last equation says that a change moves its nodes neither forwards
// nor backwards along it, on average.
#pragma once

#include <optional>

#include "analysis/periodic/orbit.hpp"
#include "analysis/study/scaled_residual.hpp"

namespace archipel {

/// The equations of an orbit, linearised.
struct Shot {
  /// What the derivative of a segment does to changes, which are measured in the units of its two nodes.
  struct Strain {
    double growth;      ///< The logarithm of its largest entry, apart from those of states that are absent.
    double spread;      ///< The logarithm of the ratio between the most and the least that it stretches.
    double log_volume;  ///< The logarithm of its determinant's size, by Liouville's formula where that holds.
  };

  /// The whole change that goes with a change of u, if the gaps at the inner nodes are closed too.
  [[nodiscard]] Vector change(const Vector& of_u) const { return lift * of_u + shift; }

  Orbit orbit;
  MappingInputs inputs;
  Dense factors{};     ///< The derivatives of the segments side by side, in the units of the nodes.
  Dense velocities{};  ///< The rates at the nodes of a limit cycle.
  std::vector<Strain> strains{};
  /// The states that are exactly 0 throughout and stay so. Rounding must not bring them in.
  std::vector<Eigen::Index> absent{};
  /// Whether a state is present but rare at all nodes, so that it may have a peak between them.
  bool may_hide_peak = false;
  double gap = 0;  ///< The length of all residuals together.

  Vector residual{};
  Dense jacobian{};
  Dense reversal{};  ///< It takes a change at the first node to 0 if one period reverses that change.
  Dense lift{};
  Vector shift{};
};

class Shooting {
 public:
  /// The inputs on both sides of a difference, and how far apart they are in u.
  struct Difference {
    MappingInputs back;
    MappingInputs ahead;
    double gap;
  };

  Shooting(System& given, const ScaledResidual& given_scaling, const Vector& sizes)
      : system(given), scaling(given_scaling), coordinates(given, sizes) {}

  /// The columns of the parameters are 0 if there are no `differences`. Nothing comes back where a segment has no
  /// finite derivative.
  [[nodiscard]] std::optional<Shot> linearised(Orbit orbit, const MappingInputs& inputs,
                                               const std::vector<Difference>& differences = {}) const;

  /// The entries of u that are not states.
  [[nodiscard]] Eigen::Index scalars() const {
    return static_cast<Eigen::Index>(system.study.varied.size()) + (system.study.is_autonomous_ode() ? 1 : 0);
  }
  /// The nodes' part of a whole change, with a column for each, in their units.
  [[nodiscard]] Dense nodes_in(const Vector& change) const;
  [[nodiscard]] Vector whole_change(const Dense& of_nodes, const Vector& of_scalars) const;
  /// A whole change that leaves the absent states at 0.
  [[nodiscard]] Vector without_absent(const Shot& shot, Vector change) const;
  /// The orbit after a whole change. Its period is left to the caller.
  [[nodiscard]] Orbit moved(const Orbit& orbit, const Vector& change) const;
  /// The weights of the conserved totals on changes at a node.
  [[nodiscard]] Dense conserved_at(const Orbit& orbit, Eigen::Index node) const;

  System& system;
  const ScaledResidual& scaling;
  OrbitCoordinates coordinates;

 private:
  [[nodiscard]] Dense gaps_of(const Shot& shot, const System::Shots& shots,
                              const std::vector<Difference>& differences) const;
  void hold_totals(const Shot& shot, const std::vector<Difference>& differences, Dense& others, Dense& closing) const;
  void condense(Shot& shot, const Dense& factors, const Dense& others, const Dense& closing) const;
};

}  // namespace archipel
