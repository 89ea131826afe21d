// `run` across MPI ranks. Rank 0 prints, and gives the exit status.
#include <archipel/host.hpp>

#include "../commands.hpp"
#include "world.hpp"

namespace archipel {

int run_command(const RunOptions& options) {
  const host::InterruptGuard
      guard;  // It outlives MPI, so that a signal cannot kill a rank that only waits for the others.
  World world;
  RunOptions own = options;
  if (own.settings.threads == 0) own.settings.threads = world.threads();
  own.settings.cluster = &world;
  return run_with(own);
}

}  // namespace archipel
