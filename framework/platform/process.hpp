#pragma once

#include <archipel/host.hpp>
#include <string>

namespace archipel {

/// It changes whenever the machine starts.
std::string boot_id();

/// No other process has it, on any machine or at any time. It is fit for the name of a file.
std::string process_name();

/// Nothing if that cannot be seen from here, because it is on another machine or in another container.
std::optional<bool> process_is_running(const std::string& name);

}  // namespace archipel
