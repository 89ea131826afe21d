// `run` in one process. The MPI program differs from the plain one only in having another file in place of this.
#include "../run.hpp"

namespace archipel {

int run_command(const RunOptions& options) {
  return run_with(options, [](const Work& work) {
    RunQueue queue(work.runs);
    SweepOptions sweep_options = work.options;
    sweep_options.source = &queue;
    return sweep(work.description, work.arrays, work.sink, sweep_options);
  });
}

}  // namespace archipel
