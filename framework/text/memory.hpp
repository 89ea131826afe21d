#pragma once

#include <string_view>

namespace archipel {

/// The bytes that this process may hold: the least of the machine's memory and the limits of its container and shell.
double usable_memory();

/// Throws a MachineError if `what` cannot fit, which is kinder than being killed half-way.
void require_memory(double bytes, std::string_view what, std::string_view mend);

}  // namespace archipel
