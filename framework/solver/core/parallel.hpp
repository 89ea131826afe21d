// Loops over the parts of one large run, which the threads at hand share.
//
// A thread that waits for such a loop takes up no other run meanwhile. What a loop computes must not depend on which
// thread does which part.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <vector>

namespace archipel {

using PartWork = std::function<void(std::size_t)>;

/// Calls work(0) to work(count - 1). A thread that is free takes the next.
void for_each_part(std::size_t count, const PartWork& work);
/// Does work with loops inside loops, which are all `for_each_inner_part`. A thread that waits for one of them helps
/// with the others.
void with_inner_parts(const std::function<void()>& work);
void for_each_inner_part(std::size_t count, const PartWork& work);
/// For short parts of equal cost. A thread gets the same ones each time, so their memory stays in its cache.
void for_each_equal_part(std::size_t count, const PartWork& work);

/// Long enough that a call costs nothing beside the work, and short enough that a few vectors fit the first cache.
constexpr std::size_t block_length = 1024;
/// Fewer values than this are done sooner than another thread can be told of them.
constexpr std::size_t least_shared_length = 16 * block_length;

/// Calls work(first, end) on each block of the numbers from 0 up to `size`.
template <class Work>
void for_each_block(std::size_t size, const Work& work) {
  const std::size_t blocks = (size + block_length - 1) / block_length;
  const auto one = [&](std::size_t block) { work(block * block_length, std::min((block + 1) * block_length, size)); };
  if (size >= least_shared_length) return for_each_equal_part(blocks, std::cref(one));
  for (std::size_t block = 0; block < blocks; ++block) one(block);
}

/// Calls work(i) for each of those numbers.
template <class Work>
void for_each_index(std::size_t size, const Work& work) {
  for_each_block(size, [&](std::size_t first, std::size_t end) {
    const Work own = work;  // What a local copy holds can stay in registers.
    for (std::size_t i = first; i < end; ++i) own(i);
  });
}

/// Joins what work(first, end) gives for each block, in their order.
template <class Work, class Join>
double joined_over_blocks(std::size_t size, const Work& work, const Join& join) {
  if (size <= block_length) return work(std::size_t{0}, size);
  std::vector<double> parts((size + block_length - 1) / block_length);
  for_each_block(size, [&](std::size_t first, std::size_t end) { parts[first / block_length] = work(first, end); });
  return std::accumulate(parts.begin() + 1, parts.end(), parts.front(), join);
}

/// Whether test(i) gives true for any of those numbers. It is called for all of them.
template <class Test>
bool holds_for_any(std::size_t size, const Test& test) {
  const auto count = [&](std::size_t first, std::size_t end) {
    const Test own = test;
    std::size_t found = 0;
    for (std::size_t i = first; i < end; ++i) found += own(i) ? 1 : 0;
    return static_cast<double>(found);
  };
  return joined_over_blocks(size, count, std::plus()) > 0;
}

}  // namespace archipel
