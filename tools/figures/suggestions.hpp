#pragma once

#include "figures/request.hpp"

namespace archipel::figures {

/// The figures that have something to say about a result, the best first. Each is the request with a kind, and perhaps
/// with variables, a horizontal axis or an order. There is at least one.
std::vector<Request> suggestions(const Sources& sources, const Request& request);

}  // namespace archipel::figures
