#include "platform/process.hpp"

#include <sched.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <archipel/error.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "platform/file.hpp"

namespace archipel {

std::string boot_id() {
  std::string id = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

namespace host {

std::filesystem::path program_path() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::size_t cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return shared_cores();
  return static_cast<std::size_t>(CPU_COUNT(&allowed));
}

std::size_t shared_cores() { return static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN)); }

bool error_output_is_terminal() { return isatty(STDERR_FILENO) != 0; }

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
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw failure("wait for", errno);
  }
  return ProgramOutput{status == 0, out.contents(), errors.contents()};
}

}  // namespace host
}  // namespace archipel
