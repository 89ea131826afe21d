#pragma once

#include <string>

#include "description/description.hpp"

namespace archipel {

/// The warnings from reading the input, one on each line. They name files without their folders, and the scenario's own
/// file as "scenario", so that a result is the same from wherever it is resumed or merged.
std::string notices_of(const Description& description);

}  // namespace archipel
