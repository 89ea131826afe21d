#include "migration/routes.hpp"

#include <algorithm>
#include <numeric>

#include "random/counts.hpp"
#include "random/philox.hpp"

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

// From the last link down, each takes its share of those who remain. A few are quicker to send one by one.
void Routes::scatter(std::size_t from, double emigrants, double u,
                     const std::function<void(std::size_t, double)>& arrive) const {
  const std::size_t first = starts_[from];
  Uniforms uniforms(u);
  if (4 * emigrants < static_cast<double>(targets(from).size())) {
    for (auto left = static_cast<std::size_t>(emigrants); left > 0; --left)
      arrive(*destination(from, uniforms.next()), 1);
    return;
  }
  for (std::size_t link = starts_[from + 1]; emigrants > 0 && link-- > first;) {
    const double count =
        link == first ? emigrants : binomial_count(emigrants, 1 - totals_[link - 1] / totals_[link], uniforms.next());
    arrive(targets_[link], count);
    emigrants -= count;
  }
}

}  // namespace archipel
