// Runs every run of a scenario. Each thread has a batch, takes ranges of runs as its lanes fall free, and writes their
// results itself while the others go on computing. Nothing in a result depends on which thread or lane had it.
#pragma once

#include <archipel/caller.hpp>
#include <functional>

#include "solver/compiled_model.hpp"
#include "solver/output/layout.hpp"
#include "sweep/run_source.hpp"
#include "sweep/sink.hpp"
#include "sweep/summary.hpp"

namespace archipel {

struct SweepOptions {
  std::size_t threads = 0;  ///< 0 for every core.
  /// Told the share that is done, by one thread at a time. It may throw to stop the sweep.
  std::function<void(double)> progress{};
  RunSource* source = nullptr;  ///< Without one, every run is done.
  Checkpoints* checkpoints = nullptr;
  double checkpoint_seconds = 60;  ///< How long a run goes between checkpoints.
  Warn warn{};                     ///< Told if fewer threads can start than are wanted.
};

/// If it is stopped, what has finished still reaches the sink, and long runs get a checkpoint.
Summary sweep(const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options = {});

/// The same on code that is compiled already. `description` may differ from the model's only in the values of its
/// sample, which must have passed an `InputGuard`.
Summary sweep(const CompiledModel& model, const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options);

}  // namespace archipel
