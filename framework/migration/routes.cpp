#include "migration/routes.hpp"

#include <algorithm>
#include <numeric>

namespace archipel {
namespace {

std::vector<std::size_t> starts_by_source(const Inflows& inflows) {
  std::vector<std::size_t> starts(inflows.starts.size());
  for (const std::uint32_t source : inflows.sources) ++starts[source + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

void accumulate_by_source(const Inflows& inflows, const std::vector<std::size_t>& starts, const Column& weights,
                          std::span<double> totals) {
  std::vector<std::size_t> next = starts;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const std::size_t link = next[inflows.sources[k]]++;
    totals[link] = weights[k] + (link > starts[inflows.sources[k]] ? totals[link - 1] : 0);
  }
}

}  // namespace

Routes::Routes(const Inflows& inflows)
    : starts_(starts_by_source(inflows)), targets_(inflows.sources.size()), totals_(inflows.weights.size()) {
  std::vector<std::size_t> next = starts_;
  for (std::uint32_t to = 0; to + 1 < inflows.starts.size(); ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) targets_[next[inflows.sources[k]]++] = to;
  }
  accumulate_by_source(inflows, starts_, inflows.weights, totals_);
}

LinkWeights::Pointer Routes::varying_totals(const std::shared_ptr<const Inflows>& inflows) {
  return sums_of_weights(
      inflows->varying, inflows->sources.size(),
      [inflows, starts = starts_by_source(*inflows)](const Column& weights, std::span<double> totals) {
        accumulate_by_source(*inflows, starts, weights, totals);
      });
}

// It is the first link whose total passes the point. If rounding leaves none, it is the last link with any weight.
std::optional<std::size_t> Routes::destination(Totals totals, std::size_t from, double u) const {
  if (is_dead_end(totals, from)) return std::nullopt;
  std::size_t first = starts_[from];
  std::size_t last = starts_[from + 1] - 1;
  const double whole = totals[last];
  const double point = u * whole;
  while (first < last) {
    const std::size_t middle = (first + last) / 2;
    if (totals[middle] > point || totals[middle] == whole) {
      last = middle;
    } else {
      first = middle + 1;
    }
  }
  return targets_[first];
}

}  // namespace archipel
