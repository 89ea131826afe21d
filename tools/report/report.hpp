#pragma once

#include <string>

#include "tables/view.hpp"

namespace archipel::report {

/// A web page that needs no other file, no script and no network.
std::string page_about(const tables::View& view);

}  // namespace archipel::report
