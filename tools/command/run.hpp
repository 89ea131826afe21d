#pragma once

#include <functional>

#include "commands.hpp"
#include "sweep/sweep.hpp"

namespace archipel {

/// The runs that a result lacks, and where they go.
struct Work {
  const Description& description;
  const std::vector<Array>& arrays;
  RunSet runs;
  Sink& sink;
  SweepOptions options;
};

/// The command `run`, with the computing left to `compute`. It is not called if there is nothing to compute.
int run_with(const RunOptions& options, const std::function<Summary(const Work&)>& compute);

}  // namespace archipel
