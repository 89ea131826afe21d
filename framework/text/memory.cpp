#include "text/memory.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <fstream>
#include <memory>

#include "text/words.hpp"

namespace archipel {

double usable_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* file : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes;
}

void require_memory(double bytes, std::string_view what, std::string_view hint) {
  constexpr double always_there = 1e7;
  if (bytes < always_there || bytes <= usable_memory()) return;
  throw MachineError(fmt::format("{} would take {} of memory, and there is {}\n  {}", what, byte_size(bytes),
                                 byte_size(usable_memory()), hint));
}

void prefer_huge_pages(void* start, std::size_t bytes) {
  constexpr std::size_t huge_page = 1U << 21U;
  if (std::align(huge_page, huge_page, start, bytes) != nullptr)
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
}

}  // namespace archipel
