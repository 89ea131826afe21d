#pragma once

#include <string>

#include "results/view.hpp"

namespace archipel::report {

/// A web page that needs no other file, no script and no network.
std::string page_about(const results::View& view);

}  // namespace archipel::report
