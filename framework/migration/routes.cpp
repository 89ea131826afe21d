#include "migration/routes.hpp"

#include <algorithm>
#include <numeric>

namespace archipel {

Routes::Routes(const Inflows& inflows)
    : starts_(inflows.starts.size()), targets_(inflows.sources.size()), totals_(inflows.sources.size()) {
  for (const std::uint32_t source : inflows.sources) ++starts_[source + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::size_t> next = starts_;
  for (std::uint32_t to = 0; to + 1 < inflows.starts.size(); ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
      const std::size_t link = next[inflows.sources[k]]++;
      targets_[link] = to;
      totals_[link] = inflows.weights[k] + (link > starts_[inflows.sources[k]] ? totals_[link - 1] : 0);
    }
  }
}

std::optional<std::size_t> Routes::destination(std::size_t from, double u) const {
  if (starts_[from] == starts_[from + 1]) return std::nullopt;
  const double* last = &totals_[starts_[from + 1] - 1];
  return targets_[static_cast<std::size_t>(std::upper_bound(&totals_[starts_[from]], last, u * *last) -
                                           totals_.data())];
}

}  // namespace archipel
