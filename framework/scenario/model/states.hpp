// The states of one name lie side by side, one for each species or class.
#pragma once

#include <string>

#include "description/description.hpp"

namespace archipel {

/// Adds those of one more name, each like `pattern`, and gives the number of the first.
std::size_t add_state(Description& description, const std::string& name, State pattern);

/// The value of the name whose states begin here.
Expr state_by_class(const Description& description, std::size_t first);

/// Refuses more states than the limit.
void check_state_count(std::size_t count, const Place& place);

}  // namespace archipel
