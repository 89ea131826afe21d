#pragma once

#include <cstddef>

namespace archipel {

/// How an engine will be used. It decides the speed. Only the order of sums over many patches follows `runs`.
struct Workload {
  std::size_t runs = 1;  ///< About how many are asked for at a time.
  std::size_t threads = 1;
};

}  // namespace archipel
