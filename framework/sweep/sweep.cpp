#include "sweep/sweep.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <mutex>

#include "platform/signals.hpp"
#include "sweep/threads.hpp"
#include "sweep/worker.hpp"
#include "text/cancel_check.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// As many of the wanted batches as leave half of the memory free, but at least one.
std::size_t batches_that_fit(const Description& description, const Engine& engine, std::size_t wanted) {
  const auto bytes = static_cast<double>(engine.batch_bytes());
  if (static_cast<double>(wanted) * bytes < always_usable_memory) return wanted;
  require_memory(bytes, "the solver's work on " + counted(description.patches(), "patch", "patches"),
                 "Use fewer patches or states, or a machine with more memory.");
  return std::clamp<std::size_t>(static_cast<std::size_t>(0.5 * usable_memory() / bytes), 1, wanted);
}

/// What the workers of a sweep do, and where it goes.
struct Task {
  const Description& description;
  const std::vector<Array>& arrays;
  Sink& sink;
  const SweepOptions& options;
  RunQueue all{RunSet({0, description.runs()})};

  RunSource& source() { return options.source != nullptr ? *options.source : all; }
};

Summary work_through(Task& task, BatchPool& batches, std::size_t wanted) {
  const Shape& shape = batches.engine().shape();
  const std::size_t workers = batches_that_fit(task.description, batches.engine(), std::min(wanted, threads_at_hand()));
  Summary summary;
  summary.threads = shape.along_rows ? threads_at_hand() : workers;
  summary.instructions = shape.instructions.name;
  summary.lanes = shape.lanes();
  Dispatcher dispatcher(task.source(), workers, task.options);
  std::mutex mutex;
  side_by_side(workers, [&](std::size_t index) {
    try {
      std::unique_ptr<Batch> batch = batches.take();
      const Summary own =
          Worker(task.description, *batch, OutputBuffer(task.arrays, task.sink), dispatcher, index).work();
      if (!dispatcher.is_called_off()) batches.give_back(std::move(batch));
      const std::scoped_lock lock(mutex);
      summary.add(own);
    } catch (...) {
      dispatcher.call_off(std::current_exception());
    }
  });
  dispatcher.throw_if_called_off();
  return summary;
}

Engine compile_engine(const Description& description, const Workload& workload, const SweepOptions& options) {
  const AbandonableWork compiling;
  const CancelCheck check([&] {
    if (options.progress) options.progress(0);
  });
  return Engine(description, workload);
}

}  // namespace

Summary sweep(const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options) {
  Task task{description, arrays, sink, options};
  const std::size_t runs = description.runs();
  const std::size_t expected = task.source().expected();
  const std::size_t threads = thread_count(options.threads);
  Summary summary;
  if (expected == 0) return summary;
  const auto compile_and_run = [&] {
    // The number of runs decides how sums are rounded, so a part of a sweep counts as the whole on more threads.
    const Engine engine = compile_engine(description, {runs, threads * runs / expected}, options);
    BatchPool batches(engine);
    summary = work_through(task, batches, expected);
  };
  with_threads(threads, compile_and_run, options.warn);
  return summary;
}

Summary sweep(const CompiledModel& model, const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options) {
  Task task{description, arrays, sink, options};
  const Engine& engine = model.batches().engine();
  const std::size_t groups = (description.runs() + engine.shape().group_lanes() - 1) / engine.shape().group_lanes();
  // Gathering threads takes longer than a small run.
  std::size_t threads = 1;
  if (engine.may_split_runs()) {
    threads = thread_count(options.threads);
  } else if (groups > 1) {
    threads = std::min(groups, thread_count(options.threads));
  }
  Summary summary;
  const auto run = [&] { summary = work_through(task, model.batches(), groups); };
  with_threads(threads, run, options.warn);
  return summary;
}

}  // namespace archipel
