#include "sweep/sweep.hpp"

#include <algorithm>
#include <mutex>

#include "sweep/threads.hpp"
#include "sweep/worker.hpp"
#include "text/memory.hpp"
#include "text/words.hpp"

namespace archipel {
namespace {

std::size_t batches_that_fit(const Description& description, const Engine& engine) {
  const auto bytes = static_cast<double>(engine.batch_bytes());
  require_memory(bytes, "the solver's work on " + counted(description.patches(), "patch", "patches"),
                 "Use fewer patches or states, or a machine with more memory.");
  return static_cast<std::size_t>(std::max(1.0, 0.5 * usable_memory() / bytes));
}

}  // namespace

Summary sweep(const Description& description, const std::vector<Array>& arrays, Sink& sink,
              const SweepOptions& options) {
  const std::size_t runs = description.runs();
  RunQueue all(RunSet({0, runs}));
  RunSource& source = options.source != nullptr ? *options.source : all;
  const std::size_t threads = thread_count(options.threads);
  Summary summary;
  if (source.expected() == 0) return summary;
  with_threads(threads, [&] {
    // The number of runs decides how sums are rounded, so a part of a sweep counts as the whole on more threads.
    const Engine engine(description, arrays, {runs, threads * runs / source.expected()});
    const std::size_t workers = std::min({source.expected(), threads, batches_that_fit(description, engine)});
    summary.threads = engine.shape().along_rows ? threads : workers;
    summary.instructions = engine.shape().instructions.name;
    summary.lanes = engine.shape().lanes();
    Dispatcher dispatcher(source, workers, options);
    std::mutex mutex;
    side_by_side(workers, [&](std::size_t index) {
      try {
        const Summary own = Worker(description, engine, OutputBuffer(arrays, sink), dispatcher, index).work();
        const std::scoped_lock lock(mutex);
        summary.add(own);
      } catch (...) {
        dispatcher.call_off(std::current_exception());
      }
    });
    dispatcher.throw_if_called_off();
  });
  return summary;
}

}  // namespace archipel
