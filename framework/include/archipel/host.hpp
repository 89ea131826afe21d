// What a front end needs from the operating system, so that it makes no call to it itself.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace archipel::host {

/// The file of the program that is running.
std::filesystem::path program_path();

/// Those that this process may use.
std::size_t cores();

/// Those that its neighbours on this machine may use too.
std::size_t shared_cores();

bool error_output_is_terminal();

/// A write past the limit on the size of files then fails like any other, and does not end the process.
void survive_file_size_limit();

struct ProgramOutput {
  bool succeeded = false;
  std::string output;
  std::string errors;
};

/// Runs a program from the PATH on this input, with no shell, and waits for it. Nothing comes back if there is no such
/// program. Other failures are thrown as MachineError.
std::optional<ProgramOutput> run_program(std::vector<std::string> words, const std::string& input);

/// While one lives, Ctrl-C and SIGTERM are only noted, so that work can stop in order. A second signal ends the
/// process.
class InterruptGuard {
 public:
  InterruptGuard();
  ~InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;

  /// The number of the signal that has come, or 0.
  static int signal();
};

}  // namespace archipel::host
