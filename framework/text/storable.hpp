// What a result file can hold. Text that it cannot hold is refused while the scenario is read.
#pragma once

#include <string_view>

#include "text/source.hpp"

namespace archipel {

/// Refuses a NUL, and bytes that are not UTF-8.
void check_storable_text(std::string_view text, const Place& place = {});

/// Also refuses what netCDF does not take as the name of a variable, with the `ending` that the result adds to it.
void check_storable_name(std::string_view name, const Place& place, std::string_view ending = {});

}  // namespace archipel
