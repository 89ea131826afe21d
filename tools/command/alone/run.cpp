// `run` in one process. The MPI program differs from the plain one only in having another file in place of this.
#include "../commands.hpp"

namespace archipel {

int run_command(const RunOptions& options) { return run_with(options); }

}  // namespace archipel
