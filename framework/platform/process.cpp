#include "platform/process.hpp"

#include <sched.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <system_error>

#include "platform/control_groups.hpp"
#include "platform/file.hpp"
#include "platform/signals.hpp"

namespace archipel {
namespace {

/// Stands for all the processes whose numbers mean the same as this one's.
std::string process_family() {
  struct stat space {};
  stat("/proc/self/ns/pid", &space);
  return boot_id() + "_" + std::to_string(space.st_ino) + "_";
}

/// It tells a process from a later one with the same number. It is "ended" for one that only awaits its parent, and
/// empty if it cannot be read.
std::string start_time_of(pid_t process) {
  constexpr int fields_after_state = 19;
  std::string line;
  std::getline(std::ifstream("/proc/" + std::to_string(process) + "/stat"), line);
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string field;
  if (fields >> field && field == "Z") return "ended";
  for (int i = 0; i < fields_after_state; ++i) fields >> field;
  return field;
}

std::size_t cores_within_quota(const host::CoreSet& cores) {
  static const double quota = std::ceil(group_cpu_quota());
  return static_cast<std::size_t>(std::min(static_cast<double>(cores.count()), quota));
}

}  // namespace

std::string boot_id() {
  std::string id = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

std::string process_name() { return process_family() + std::to_string(getpid()) + "_" + start_time_of(getpid()); }

std::optional<bool> process_is_running(const std::string& name) {
  const std::string family = process_family();
  if (!name.starts_with(family) || family.starts_with("unknown")) return std::nullopt;
  pid_t process = 0;
  if (!(std::istringstream(name.substr(family.size())) >> process) || process <= 0) return std::nullopt;
  if (kill(process, 0) != 0 && errno == ESRCH) return false;
  const std::string start = start_time_of(process);
  if (start.empty()) return std::nullopt;
  return name.ends_with("_" + start);
}

namespace host {

std::filesystem::path program_path() { return std::filesystem::read_symlink("/proc/self/exe"); }

CoreSet allowed_cores() {
  CoreSet cores;
  std::array<cpu_set_t, CoreSet().size() / CPU_SETSIZE> mask{};
  const bool is_known = sched_getaffinity(0, sizeof mask, mask.data()) == 0;
  std::size_t left = is_known ? static_cast<std::size_t>(CPU_COUNT_S(sizeof mask, mask.data())) : shared_cores();
  for (std::size_t core = 0; core < cores.size() && left > 0; ++core) {
    if (is_known && !CPU_ISSET_S(core, sizeof mask, mask.data())) continue;
    cores.set(core);
    --left;
  }
  return cores;
}

std::size_t cores() { return cores_within_quota(allowed_cores()); }

std::size_t share_of_cores(const CoreSet& of_all, std::size_t processes) {
  return std::clamp<std::size_t>(cores_within_quota(of_all) / processes, 1, cores());
}

std::size_t shared_cores() { return static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN)); }

bool error_output_is_terminal() { return isatty(STDERR_FILENO) != 0; }

bool finish_standard_output() {
  if (std::fflush(stdout) != 0) return false;
  struct stat output {};
  if (fstat(STDOUT_FILENO, &output) != 0 || !S_ISREG(output.st_mode)) return true;
  return fdatasync(STDOUT_FILENO) == 0 || (errno != EIO && errno != ENOSPC && errno != EDQUOT);
}

std::optional<ProgramOutput> run_program(std::vector<std::string> words, const std::string& input) {
  const auto failure = [&](const char* verb, int error) {
    return MachineError("cannot " + (verb + (" " + words.front())) + ": " + std::generic_category().message(error));
  };
  const File in = File::temporary();
  const File out = File::temporary();
  const File errors = File::temporary();
  in.write(0, std::as_bytes(std::span(input)));

  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments.front(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw failure("start", error);

  int status = 0;
  end_child_on_interrupt(child);
  pid_t ended = waitpid(child, &status, 0);
  while (ended < 0 && errno == EINTR) ended = waitpid(child, &status, 0);
  end_child_on_interrupt(0);
  if (ended < 0) throw failure("wait for", errno);
  return ProgramOutput{status == 0, out.contents(), errors.contents()};
}

}  // namespace host
}  // namespace archipel
