#pragma once

#include "figures/page/page.hpp"

namespace archipel::figures {

/// Sets out the symbols of each mark that has a spacing.
void space_symbols(Panel& panel, const Box& box);

/// Puts each text whose side is free where it stays in the panel and covers no line, symbol or other text. One that
/// must stand away from its point for that gets a thin line to it. A text is dropped if there is no such place, or if
/// it would only repeat its neighbour.
void place_texts(Panel& panel, const Box& box);

}  // namespace archipel::figures
