#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

std::vector<std::string> kind_names();

/// The kinds that have something to say about a result, the best first.
std::vector<std::string> suitable_kinds(const Sources& sources, const Request& request);

/// Of the kind that is asked for, or else of the one that suits. Refuses an option that the kind has no use for.
Figure figure_of(const Sources& sources, Request request);

}  // namespace archipel::figures
