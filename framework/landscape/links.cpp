#include "landscape/links.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>
#include <tuple>
#include <utility>

#include "text/memory.hpp"

namespace archipel {
namespace {

Inflows gathered(std::size_t patches, std::vector<Link> links) {
  const auto order = [](const Link& a, const Link& b) {
    return std::tie(a.to, a.from, a.weight) < std::tie(b.to, b.from, b.weight);
  };
  std::erase_if(links, [](const Link& link) { return link.weight == 0; });
  if (!std::ranges::is_sorted(links, order)) std::ranges::sort(links, order);

  Inflows inflows;
  inflows.starts.resize(patches + 1);
  inflows.sources.reserve(links.size());
  inflows.weights.reserve(links.size());
  for (std::size_t i = 0; i < links.size(); ++i) {
    const Link& link = links[i];
    if (i > 0 && links[i - 1].from == link.from && links[i - 1].to == link.to) {
      inflows.weights.back() += link.weight;
      continue;
    }
    ++inflows.starts[link.to + 1];
    inflows.sources.push_back(link.from);
    inflows.weights.push_back(link.weight);
  }
  std::partial_sum(inflows.starts.begin(), inflows.starts.end(), inflows.starts.begin());
  return inflows;
}

}  // namespace

Links::Links(std::size_t patches, std::vector<Link> links) : Links(gathered(patches, std::move(links))) {}

Links::Links(Inflows weighted, std::optional<Lattice> lattice)
    : weights_(std::exchange(weighted.weights, {})), lattice_(lattice) {
  const std::vector<std::uint32_t>& sources = weighted.sources;
  Column outgoing = with_room<double>(weighted.starts.size() - 1);
  if (lattice) {  // As many links leave a cell as enter it.
    for (std::size_t i = 1; i < weighted.starts.size(); ++i)
      outgoing.push_back(static_cast<double>(weighted.starts[i] - weighted.starts[i - 1]));
  } else {
    outgoing.resize(weighted.starts.size() - 1);
    for (std::size_t k = 0; k < sources.size(); ++k) outgoing[sources[k]] += weight(k);
  }
  weighted.weights = with_room<double>(sources.size());
  for (std::size_t k = 0; k < sources.size(); ++k) weighted.weights.push_back(weight(k) / outgoing[sources[k]]);
  for (std::size_t patch = 0; patch < outgoing.size(); ++patch) {
    if (outgoing[patch] == 0) dead_ends_.push_back(patch);
  }
  shares_ = std::make_shared<const Inflows>(std::move(weighted));
  const bool even = std::ranges::adjacent_find(outgoing, std::not_equal_to()) == outgoing.end();
  outgoing_ = even ? Expr(outgoing.front()) : column(std::move(outgoing));
}

void Links::check_room(double links, std::string_view hint, double beside) {
  constexpr double bytes_each = 32;  // A source with its share and its weight, and their copy for `incoming`.
  require_memory(links * bytes_each + beside, "about " + counted(static_cast<std::size_t>(links), "link"), hint);
}

Inflows Links::weighted() const {
  return {shares_->starts, shares_->sources, weights_.empty() ? std::vector<double>(count(), 1) : weights_};
}

}  // namespace archipel
