#include "landscape/links.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace archipel {

Links::Links(std::size_t patches, std::vector<Link> links) {
  const auto order = [](const Link& a, const Link& b) {
    return std::tie(a.to, a.from, a.weight) < std::tie(b.to, b.from, b.weight);
  };
  std::erase_if(links, [](const Link& link) { return link.weight == 0; });
  if (!std::ranges::is_sorted(links, order)) std::ranges::sort(links, order);

  auto inflows = std::make_shared<Inflows>();
  inflows->starts.resize(patches + 1);
  inflows->sources.reserve(links.size());
  inflows->weights.reserve(links.size());
  Column outgoing(patches);
  for (std::size_t i = 0; i < links.size(); ++i) {
    const Link& link = links[i];
    outgoing[link.from] += link.weight;
    if (i > 0 && links[i - 1].from == link.from && links[i - 1].to == link.to) {
      inflows->weights.back() += link.weight;
      continue;
    }
    ++inflows->starts[link.to + 1];
    inflows->sources.push_back(link.from);
    inflows->weights.push_back(link.weight);
  }
  std::partial_sum(inflows->starts.begin(), inflows->starts.end(), inflows->starts.begin());
  for (std::size_t k = 0; k < inflows->sources.size(); ++k) inflows->weights[k] /= outgoing[inflows->sources[k]];
  for (std::size_t patch = 0; patch < patches; ++patch) {
    if (outgoing[patch] == 0) dead_ends_.push_back(patch);
  }
  shares_ = std::move(inflows);
  const bool even = std::ranges::adjacent_find(outgoing, std::not_equal_to()) == outgoing.end();
  outgoing_ = even ? Expr(outgoing.front()) : column(std::move(outgoing));
}

Links Lattice::links() const {
  std::vector<Link> all;
  all.reserve(rows * columns * (diagonals ? 8 : 4));
  std::vector<std::uint32_t> neighbours;
  for (std::size_t patch = 0; patch < rows * columns; ++patch) {
    neighbours.clear();
    for (std::size_t side = 0; side < 9; ++side) {
      if (side % 2 == 0 && !diagonals) continue;
      // Shifted by a whole lattice, to stay positive.
      const std::size_t row = rows + patch / columns + side / 3 - 1;
      const std::size_t column = columns + patch % columns + side % 3 - 1;
      const std::size_t other = row % rows * columns + column % columns;
      if (other != patch && (wraps || (row / rows == 1 && column / columns == 1)))
        neighbours.push_back(static_cast<std::uint32_t>(other));
    }
    std::ranges::sort(neighbours);
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
    for (const std::uint32_t other : neighbours) all.push_back({other, static_cast<std::uint32_t>(patch), 1});
  }
  return {rows * columns, std::move(all)};
}

}  // namespace archipel
