#pragma once

#include <cstddef>

namespace archipel {

/// From here on, the patches of one run fill the registers well enough to be worth the ends of the rows.
constexpr std::size_t many_patches = 500;

/// How an engine will be used. It decides the speed. Only the order of sums over many patches follows `runs`.
struct Workload {
  std::size_t runs = 1;  ///< About how many are asked for at a time.
  std::size_t threads = 1;
};

}  // namespace archipel
