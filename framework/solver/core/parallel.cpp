#include "solver/core/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "platform/processor.hpp"

namespace archipel {
namespace {

using Parts = tbb::blocked_range<std::size_t>;

void do_parts(const Parts& parts, const PartWork& work) {
  const FlushToZero flush_to_zero;
  for (std::size_t part = parts.begin(); part < parts.end(); ++part) work(part);
}

template <class Partitioner>
void share_parts(std::size_t count, const PartWork& work) {
  tbb::parallel_for(
      Parts(0, count), [&](const Parts& parts) { do_parts(parts, work); }, Partitioner());
}

bool needs_no_help(std::size_t count) { return count <= 1 || tbb::this_task_arena::max_concurrency() == 1; }

}  // namespace

void for_each_part(std::size_t count, const PartWork& work) {
  with_inner_parts([&] { for_each_inner_part(count, work); });
}

void with_inner_parts(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

void for_each_inner_part(std::size_t count, const PartWork& work) {
  if (needs_no_help(count)) return do_parts({0, count}, work);
  share_parts<tbb::simple_partitioner>(count, work);
}

void for_each_equal_part(std::size_t count, const PartWork& work) {
  if (needs_no_help(count)) return do_parts({0, count}, work);
  tbb::this_task_arena::isolate([&] { share_parts<tbb::static_partitioner>(count, work); });
}

}  // namespace archipel
