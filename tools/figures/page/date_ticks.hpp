#pragma once

#include "figures/figure.hpp"

namespace archipel::figures {

/// Round years, months, days or times of day within a range of times, no more than about so many.
std::vector<Tick> date_ticks(const Calendar& calendar, const Limits& range, double most);

}  // namespace archipel::figures
