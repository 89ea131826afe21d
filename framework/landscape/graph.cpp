#include "landscape/graph.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace archipel {

std::vector<std::size_t> connected_parts(const Links& links) {
  if (links.lattice()) return {links.patches()};
  std::vector<std::uint32_t> parent(links.patches());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::size_t patch) {
    while (parent[patch] != patch) patch = parent[patch] = parent[parent[patch]];
    return static_cast<std::uint32_t>(patch);
  };
  const Inflows& inflows = *links.shares();
  for (std::size_t to = 0; to < parent.size(); ++to) {
    for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
      const auto [first, second] = std::minmax({root(to), root(inflows.sources[k])});
      parent[second] = first;
    }
  }
  std::vector<std::size_t> sizes(parent.size());
  for (std::size_t patch = 0; patch < parent.size(); ++patch) ++sizes[root(patch)];
  std::erase(sizes, 0);
  std::ranges::sort(sizes, std::greater());
  return sizes;
}

}  // namespace archipel
