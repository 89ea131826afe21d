// In a closed epidemic model, any number of susceptibles is an equilibrium without infection. Of that continuum, the
// analyses take the one solution that the initial values lead to once the infected states are emptied.
#pragma once

#include <optional>

#include "analysis/study/scaled_residual.hpp"

namespace archipel {

/// That one solution, if there is one. A note says how fast the infected states grow there.
std::optional<Vector> given_solution(const Study& study, std::vector<std::string>& notes);

/// Where the run from the initial values comes to rest, however long that takes, if that is in the continuum.
std::optional<Vector> end_of_epidemic(const Study& study, const ScaledResidual& scaling,
                                      std::vector<std::string>& notes);

/// Adds the given solution's branch over the range, with a branch point wherever the infected states begin or cease to
/// grow.
void add_given_branch(const Study& study, Bifurcations& result);

}  // namespace archipel
