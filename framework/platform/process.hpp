#pragma once

#include <archipel/host.hpp>
#include <string>

namespace archipel {

/// It changes whenever the machine starts.
std::string boot_id();

}  // namespace archipel
