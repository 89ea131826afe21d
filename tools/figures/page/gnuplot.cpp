#include "figures/page/gnuplot.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace archipel::figures {
namespace {

[[noreturn]] void fail(std::string_view what, int error) {
  throw MachineError(fmt::format("cannot {}: {}", what, std::generic_category().message(error)));
}

/// A file without a name, so nothing is left behind however the program ends.
class Scratch {
 public:
  explicit Scratch(const std::string& bytes = {}) {
    if (!file_ || std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
        std::fflush(file_.get()) != 0)
      fail("write a temporary file", errno);
    std::rewind(file_.get());
  }

  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }

  [[nodiscard]] std::string bytes() const {
    std::string all(static_cast<std::size_t>(lseek(descriptor(), 0, SEEK_END)), '\0');
    if (pread(descriptor(), all.data(), all.size(), 0) != static_cast<ssize_t>(all.size()))
      fail("read a temporary file", errno);
    return all;
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), std::fclose};
};

pid_t start(const Scratch& input, const Scratch& output, const Scratch& messages) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages.descriptor(), STDERR_FILENO);
  std::string program = "gnuplot";
  std::string option = "--default-settings";  // A user's ~/.gnuplot would change the figure.
  const std::array<char*, 3> words{program.data(), option.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    throw MachineError(
        "figures are drawn by gnuplot, which is not on the PATH\n  Install it. On Debian and Ubuntu: sudo apt-get "
        "install gnuplot-nox");
  }
  if (error != 0) fail("start gnuplot", error);
  return child;
}

}  // namespace

std::string run_gnuplot(const std::string& script) {
  const Scratch input(script);
  const Scratch output;
  const Scratch messages;
  const pid_t child = start(input, output, messages);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail("wait for gnuplot", errno);
  }
  std::string picture = output.bytes();
  if (status == 0 && !picture.empty()) return picture;
  std::string last = "it gave no reason";
  for (const std::string& line : split(messages.bytes(), '\n')) {
    if (!trimmed(line).empty()) last = trimmed(line);
  }
  throw MachineError(fmt::format("gnuplot failed: {}\n  Figures need gnuplot 5.4 or later, built with cairo.", last));
}

}  // namespace archipel::figures
