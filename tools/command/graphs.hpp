// What `check` says of the landscape.
#pragma once

#include <string>

#include "description/description.hpp"

namespace archipel {

std::string patches_text(const Landscape& landscape);

/// Describes the scenario's links, and those of each migration operator that has its own.
void print_graphs(const Description& description);

}  // namespace archipel
