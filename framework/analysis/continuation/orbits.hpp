// Solutions as the user sees them, and the limit cycle that a run settles on.
#pragma once

#include "analysis/continuation/problem.hpp"

namespace archipel {

/// With the state before the pulse, or the extremes of a limit cycle. A very unstable solution needs its `orbit` for
/// them. Multipliers that are not reliable are NaN.
Solution solution_of(System& system, const Vector& x, const MappingInputs& inputs, const Spectrum& spectrum,
                     const Orbit& orbit = {});

/// The states at even times, the start included. It stops short if the solution does.
std::vector<Vector> path_from(System& system, const Vector& x, const MappingInputs& inputs, int gaps);

/// The states at the start of each of the periods of a cycle, from x on. Fewer if it repeats sooner.
std::vector<Vector> phases_of(System& system, const ScaledResidual& scaling, const Vector& x,
                              const ParameterValues& parameters, std::size_t cycle, const Orbit& orbit = {});

struct ClosedOrbit {
  Vector x;
  MappingInputs inputs;
  Spectrum spectrum;  ///< Without the multiplier 1 along the orbit.
  Orbit orbit;
};

/// Follows an autonomous ODE on from this state, for up to 63 times the scenario's length, until it closes on itself.
std::optional<ClosedOrbit> settled_orbit(System& system, const ScaledResidual& scaling, Vector x,
                                         const ParameterValues& parameters);

}  // namespace archipel
