// What the axes of a map mean on the ground.
#pragma once

#include <archipel/results/geography.hpp>

#include "figures/figure.hpp"

namespace archipel::figures {

/// Names the axes of a panel whose marks are in the landscape's coordinates, and sets its shape and its scale.
void set_on_ground(Panel& panel, const results::Geography& geography);

}  // namespace archipel::figures
