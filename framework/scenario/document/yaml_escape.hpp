// Inside { } and [ ], YAML would cut min(a, b) at its comma and stumble over x[3]. Those characters are swapped for
// others of the same length while YAML is parsed, so every place in the text stays where it is.
#pragma once

#include <string>

#include "text/source.hpp"

namespace archipel {

/// Also refuses what yaml-cpp would report badly: tabs in the indentation, and brackets nested past the limit.
std::string yaml_escaped(const SourcePtr& source);

/// The text of the scalar at `place`, from the value that yaml-cpp gives. Refuses what a result could not hold.
std::string yaml_unescaped(std::string_view value, const Place& place, bool is_quoted);

}  // namespace archipel
