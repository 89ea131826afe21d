// `run` across MPI ranks. Rank 0 gives the exit status.
#include "ranks.hpp"
#include "text/packing.hpp"

namespace archipel {

int run_command(const RunOptions& options) {
  const Progress signals;  // It outlives MPI, so that a signal cannot kill a rank that only waits for the others.
  const World world;
  RunOptions own = options;
  if (own.threads == 0) own.threads = world.threads();
  if (world.rank() > 0) {
    follow(own, signals);
    return done;
  }
  // The others wait for a briefing, even if there turns out to be no work.
  bool is_briefed = false;
  const auto dismiss = [&] {
    if (!is_briefed) World::broadcast(packed(Briefing()));
  };
  try {
    const int status = run_with(own, [&](const Work& work) {
      is_briefed = true;
      return lead(world, work);
    });
    dismiss();
    return status;
  } catch (...) {
    dismiss();
    throw;
  }
}

}  // namespace archipel
