#include "figures/page/gnuplot.hpp"

#include <fmt/format.h>

#include <archipel/error.hpp>
#include <archipel/host.hpp>
#include <archipel/words.hpp>

namespace archipel::figures {

std::string run_gnuplot(const std::string& script) {
  // A user's ~/.gnuplot would change the figure.
  std::optional<host::ProgramOutput> done = host::run_program({"gnuplot", "--default-settings"}, script);
  if (!done) {
    throw MachineError(
        "figures are drawn by gnuplot, which is not on the PATH\n  Install it. On Debian and Ubuntu: sudo apt-get "
        "install gnuplot-nox");
  }
  if (done->succeeded && !done->output.empty()) return std::move(done->output);
  std::string last = "it gave no reason";
  for (const std::string& line : split(done->errors, '\n')) {
    if (!trimmed(line).empty()) last = trimmed(line);
  }
  throw MachineError(fmt::format("gnuplot failed: {}\n  Figures need gnuplot 5.4 or later, built with cairo.", last));
}

}  // namespace archipel::figures
