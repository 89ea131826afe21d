// The limits that a job scheduler or a container sets through Linux's control groups, of version 1 or 2. A limit on any
// group from the process's own up to the root applies. `root` is the folder that holds `proc` and `sys`.
#pragma once

#include <filesystem>

namespace archipel {

/// In bytes. Infinite if there is none.
double group_memory_limit(const std::filesystem::path& root = "/");

/// The CPU time that may be used, as a number of cores. Infinite if there is no quota.
double group_cpu_quota(const std::filesystem::path& root = "/");

}  // namespace archipel
