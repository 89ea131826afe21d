#include "sweep/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <archipel/host.hpp>

namespace archipel {

std::size_t thread_count(std::size_t wanted) { return wanted > 0 ? wanted : host::cores(); }

void with_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, std::max(threads, thread_count(0)));
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

void side_by_side(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count == 1) return work(0);
  tbb::parallel_for(std::size_t{0}, count, work, tbb::simple_partitioner());
}

}  // namespace archipel
