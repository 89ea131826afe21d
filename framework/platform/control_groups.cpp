#include "platform/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>
#include <vector>

namespace archipel {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// Where a tree of groups can be seen. In a container, `top` may be a group below the real root.
struct GroupMount {
  fs::path top;
  fs::path folder;
};

bool list_has(const std::string& list, const std::string& word) {
  return ("," + list + ",").find("," + word + ",") != std::string::npos;
}

/// The table of mounts writes a space as \040.
std::string without_octal_escapes(std::string text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string::npos && at + 3 < text.size(); ++at) {
    const int code = 64 * (text[at + 1] - '0') + 8 * (text[at + 2] - '0') + (text[at + 3] - '0');
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

/// Those of a controller of version 1, or with no controller those of version 2.
std::vector<GroupMount> mounts_of(const fs::path& root, const std::string& controller) {
  std::vector<GroupMount> mounts;
  std::ifstream table(root / "proc/self/mountinfo");
  for (std::string line; std::getline(table, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string skipped, top, folder, type, options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    std::istringstream(line.substr(dash)) >> skipped >> type >> skipped >> options;
    if (controller.empty() ? type == "cgroup2" : list_has(options, controller))
      mounts.push_back({without_octal_escapes(top), without_octal_escapes(folder)});
  }
  if (mounts.empty()) mounts.push_back({"/", fs::path("/sys/fs/cgroup") / controller});
  return mounts;
}

/// Each line reads NUMBER:CONTROLLERS:GROUP, and that of version 2 has no controllers.
fs::path own_group(const fs::path& root, const std::string& controller) {
  std::ifstream table(root / "proc/self/cgroup");
  for (std::string number, controllers, group;
       std::getline(table, number, ':') && std::getline(table, controllers, ':') && std::getline(table, group);) {
    if (list_has(controllers, controller)) return group;
  }
  return "/";
}

/// The folders of the process's group and of all that can be seen above it.
std::vector<fs::path> group_folders(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> folders;
  const fs::path group = own_group(root, controller);
  for (const GroupMount& mount : mounts_of(root, controller)) {
    folders.push_back(root / mount.folder.relative_path());
    for (const fs::path& name : group.lexically_relative(mount.top)) {
      if (name == "." || name == "..") break;
      folders.push_back(folders.back() / name);
    }
  }
  return folders;
}

/// No limit is written as "max" or as -1.
double next_limit(std::istream& text) {
  double limit = 0;
  return text >> limit && limit > 0 ? limit : unlimited;
}

double limit_in(const fs::path& file) {
  std::ifstream text(file);
  return next_limit(text);
}

double cores_for(double quota, double period) { return period < unlimited ? quota / period : unlimited; }

}  // namespace

double group_memory_limit(const fs::path& root) {
  double bytes = unlimited;
  // Above memory.high a process is not killed, but it is slowed almost to a halt.
  for (const fs::path& group : group_folders(root, ""))
    bytes = std::min({bytes, limit_in(group / "memory.max"), limit_in(group / "memory.high")});
  for (const fs::path& group : group_folders(root, "memory"))
    bytes = std::min(bytes, limit_in(group / "memory.limit_in_bytes"));
  return bytes;
}

double group_cpu_quota(const fs::path& root) {
  double cores = unlimited;
  for (const fs::path& group : group_folders(root, "")) {
    std::ifstream text(group / "cpu.max");
    const double quota = next_limit(text);
    cores = std::min(cores, cores_for(quota, next_limit(text)));
  }
  for (const fs::path& group : group_folders(root, "cpu"))
    cores = std::min(cores, cores_for(limit_in(group / "cpu.cfs_quota_us"), limit_in(group / "cpu.cfs_period_us")));
  return cores;
}

}  // namespace archipel
