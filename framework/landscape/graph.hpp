// What the links say about a landscape as a whole.
#pragma once

#include <cstddef>
#include <vector>

#include "landscape/links.hpp"

namespace archipel {

/// The sizes of the parts that links join, in either direction, largest first.
std::vector<std::size_t> connected_parts(const Links& links);

}  // namespace archipel
