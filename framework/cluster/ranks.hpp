#pragma once

#include <archipel/cluster.hpp>

#include "scenario/read.hpp"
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

/// Rank 0. It briefs the others, serves them from a thread, and computes like them meanwhile. What stops any rank stops
/// all, and is thrown here.
Summary lead(Communicator& world, const Work& work);

/// Any other rank. Of the options it uses the threads, the progress, the warnings and the time between checkpoints.
void follow(Communicator& world, Draft draft, const SweepOptions& options);

}  // namespace archipel
