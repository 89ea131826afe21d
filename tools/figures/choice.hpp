#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

std::vector<std::string> kind_names();

/// Of the kind that is asked for, or else of the one that suits. Refuses an option that the kind has no use for.
Figure figure_of(const Sources& sources, Request request);

}  // namespace archipel::figures
