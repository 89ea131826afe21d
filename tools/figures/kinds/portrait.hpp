// What the equations add to a phase plane. The panel's ranges must be set.
#pragma once

#include "figures/kinds/field.hpp"

namespace archipel::figures {

void add_arrows(Panel& panel, Field& field);
void add_nullclines(Figure& figure, Panel& panel, Field& field);

}  // namespace archipel::figures
