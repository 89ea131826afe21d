// Equilibria among the paths of a phase plane or a cobweb.
#pragma once

#include "figures/kinds/field.hpp"

namespace archipel::figures {

/// 0, 1 or 2 for stable, unstable or undecided.
Key key_of_stability(std::size_t stability, Colour colour);

/// Sets a scale's range to the panel's marks, and to zero unless that would squeeze them.
void fix_range(Scale& scale, const Panel& panel, double Point::*which);

/// Marks those of the first run of a view. Equilibria a little beyond the paths count too, as they explain the paths.
void add_equilibria(Figure& figure, Panel& panel, const ResolvedScenario& scenario, const View& view,
                    const std::vector<Unknown>& unknowns);

}  // namespace archipel::figures
