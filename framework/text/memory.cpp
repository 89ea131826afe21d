#include "text/memory.hpp"

#include <fmt/format.h>

#include <archipel/error.hpp>
#include <archipel/words.hpp>

namespace archipel {

void require_memory(double bytes, std::string_view what, std::string_view hint) {
  if (bytes < always_usable_memory || bytes <= usable_memory()) return;
  throw MachineError(fmt::format("{} would take {} of memory, and there is {}\n  {}", what, byte_size(bytes),
                                 byte_size(usable_memory()), hint));
}

}  // namespace archipel
