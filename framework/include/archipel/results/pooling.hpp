// Statistics of a variable over some of its dimensions, for each combination of the others.
#pragma once

#include <archipel/results/cursor.hpp>
#include <archipel/results/statistics.hpp>
#include <archipel/status.hpp>
#include <cstdio>
#include <functional>

namespace archipel::results {

struct Pool {
  Moments moments;
  std::vector<double> quantiles;
  std::size_t unfinished = 0;  ///< Values left out because their run blew up, failed or is pending.
  std::size_t undefined = 0;   ///< NaN in finished runs: after a stop, or a time that never came.
  Status worst = Status::ok;
};

/// Calls `visit` in the order of storage, with positions along the variable's other dimensions. A value that is the
/// same in all patches by construction counts once in a pool.
void for_each_pool(const View& whole, const Variable& variable, const Dimensions& over,
                   const std::vector<double>& levels, const std::function<void(const Position&, const Pool&)>& visit);

}  // namespace archipel::results
