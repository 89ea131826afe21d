// Statistics of a variable over some of its dimensions, for each combination of the others.
#pragma once

#include <archipel/status.hpp>
#include <cstdio>
#include <functional>

#include "results/cursor.hpp"
#include "results/statistics.hpp"

namespace archipel::results {

struct Pool {
  Moments moments;
  std::vector<double> quantiles;
  std::size_t unfinished = 0;  ///< Values left out because their run blew up, failed or is pending.
  std::size_t undefined = 0;   ///< NaN in finished runs: after a stop, or a time that never came.
  Status worst = Status::ok;
};

/// Calls `visit` in the order of storage, with positions along the variable's other dimensions.
void for_each_pool(const View& view, const Variable& variable, const Dimensions& over,
                   const std::vector<double>& levels, const std::function<void(const Position&, const Pool&)>& visit);

/// As CSV, with a row for each pool of each variable. Gives the names of those that lacked a value in a finished run.
std::vector<std::string> write_pools(std::FILE* out, const View& view, const Variables& variables,
                                     const Dimensions& over, const std::vector<double>& levels);

}  // namespace archipel::results
