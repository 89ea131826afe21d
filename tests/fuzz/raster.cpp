// Any bytes are refused, or give a value for each cell.
#include "table/raster.hpp"

#include <cstdint>
#include <cstdlib>

#include "support/refusal.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    archipel::test::refusal([&] {
      const archipel::Raster raster = archipel::read_raster("fuzz", {reinterpret_cast<const char*>(data), size}, 1);
      if (raster.values.size() != raster.rows * raster.columns) std::abort();
    });
  } catch (const archipel::MachineError&) {
    return 0;  // It is too large for this machine.
  }
  return 0;
}
