// What a front end needs from the operating system, so that it makes no call to it itself.
#pragma once

#include <bitset>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace archipel::host {

/// The file of the program that is running.
std::filesystem::path program_path();

/// A bit for each core of a machine. Linux allows no more than this.
using CoreSet = std::bitset<8192>;

/// The cores that this process is bound to.
CoreSet allowed_cores();

/// Those that this process may use, but no more than the CPU quota of its job or container can keep busy.
std::size_t cores();

/// This process's part, where several processes of one job are together bound to the cores `of_all`.
std::size_t share_of_cores(const CoreSet& of_all, std::size_t processes);

/// Those that its neighbours on this machine may use too.
std::size_t shared_cores();

bool error_output_is_terminal();

/// Flushes standard output, and if that is a file, waits until it is on the disk. Gives false if that fails.
[[nodiscard]] bool finish_standard_output();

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

/// From now on, Ctrl-C and SIGTERM remove the files that the library has only begun, print "interrupted", and end the
/// process with the status 128 + the signal's number. Under an `InterruptGuard` they do so only if the library is still
/// reading, compiling or analysing a second later. This uses SIGALRM.
void end_on_interrupt();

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
