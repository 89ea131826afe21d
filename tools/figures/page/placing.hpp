#pragma once

#include "figures/page/page.hpp"

namespace archipel::figures {

/// Gives each text whose side is free the one on which it stays in the panel and covers least. A text that would only
/// repeat its neighbour is dropped.
void place_texts(Panel& panel, const Box& box);

}  // namespace archipel::figures
