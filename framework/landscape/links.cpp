#include "landscape/links.hpp"

#include <algorithm>
#include <archipel/words.hpp>
#include <numeric>
#include <tuple>
#include <utility>

#include "expression/evaluate.hpp"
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

using Sources = std::shared_ptr<const std::vector<std::uint32_t>>;

void add_by_source(const Sources& sources, std::span<const double> weights, std::span<double> totals) {
  for (std::size_t k = 0; k < weights.size(); ++k) totals[(*sources)[k]] += weights[k];
}

/// With w the weights and W their total out of a patch, a share is w/W, or 0 where W is.
struct Shares {
  Sources sources;
  std::size_t patches;
  LinkWeights::Pointer weights;

  void operator()(std::span<const double> parameters, std::span<double> shares) const {
    weights->fill(parameters, shares);
    Column totals(patches);
    add_by_source(sources, shares, totals);
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const double total = totals[(*sources)[k]];
      shares[k] = total == 0 ? 0 : shares[k] / total;
    }
  }

  /// (w' - W' w/W)/W
  [[nodiscard]] LinkWeights::Pointer slope(std::size_t parameter) const {
    const auto rule = [*this, change = weights->slope(parameter)](std::span<const double> parameters,
                                                                  std::span<double> slopes) {
      const std::shared_ptr<const Column> own = weights->at(parameters);
      change->fill(parameters, slopes);
      Column totals(patches);
      Column changes(patches);
      add_by_source(sources, *own, totals);
      add_by_source(sources, slopes, changes);
      for (std::size_t k = 0; k < slopes.size(); ++k) {
        const std::size_t from = (*sources)[k];
        slopes[k] = totals[from] == 0 ? 0 : (slopes[k] - changes[from] * ((*own)[k] / totals[from])) / totals[from];
      }
    };
    return std::make_shared<const LinkWeights>(LinkWeights::Size{weights->count()}, LinkWeights::Sign::any, rule);
  }
};

}  // namespace

Links::Links(std::size_t patches, std::vector<Link> links) : Links(gathered(patches, std::move(links))) {}

Links::Links(Inflows weighted, std::optional<Lattice> lattice)
    : weights_(std::exchange(weighted.weights, {})), varying_(weighted.varying), lattice_(lattice) {
  if (varying_) {
    share_varying(std::move(weighted));
  } else {
    share_fixed(std::move(weighted));
  }
}

void Links::share_fixed(Inflows weighted) {
  const std::vector<std::uint32_t>& sources = weighted.sources;
  Column outgoing = with_room<double>(weighted.starts.size() - 1);
  if (lattice_) {  // As many links leave a cell as enter it.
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

void Links::share_varying(Inflows weighted) {
  const Shares shares{std::make_shared<const std::vector<std::uint32_t>>(weighted.sources), weighted.starts.size() - 1,
                      varying_};
  std::vector<bool> sends(shares.patches);
  for (const std::uint32_t source : weighted.sources) sends[source] = true;
  for (std::size_t patch = 0; patch < sends.size(); ++patch) {
    if (!sends[patch]) dead_ends_.push_back(patch);
  }
  outgoing_ = varying_column(sums_of_weights(varying_, shares.patches, std::bind_front(add_by_source, shares.sources)),
                             weighted.parameters);
  weighted.varying =
      std::make_shared<const LinkWeights>(LinkWeights::Size{varying_->count()}, LinkWeights::Sign::not_negative, shares,
                                          std::bind_front(&Shares::slope, shares));
  shares_ = std::make_shared<const Inflows>(std::move(weighted));
}

Links Links::in_run(const std::function<double(std::size_t input)>& input) const {
  if (!varying_) return *this;
  std::vector<double> values;
  for (const Expr& parameter : parameters())
    values.push_back(Evaluator(parameter)([&](const Node& leaf, std::size_t /*row*/) { return input(leaf.index); })[0]);
  Inflows fixed{{0}, with_room<std::uint32_t>(count()), Column(count())};
  varying_->fill(values, fixed.weights);
  for (std::size_t to = 0; to < patches(); ++to) {
    for (std::size_t k = shares_->starts[to]; k < shares_->starts[to + 1]; ++k) {
      if (fixed.weights[k] == 0) continue;
      fixed.weights[fixed.sources.size()] = fixed.weights[k];
      fixed.sources.push_back(shares_->sources[k]);
    }
    fixed.starts.push_back(fixed.sources.size());
  }
  fixed.weights.resize(fixed.sources.size());
  return Links(std::move(fixed));
}

void Links::check_room(double links, std::string_view hint, double beside) {
  constexpr double bytes_each = 32;  // A source with its share and its weight, and their copy for `incoming`.
  require_memory(links * bytes_each + beside, "about " + counted(static_cast<std::size_t>(links), "link"), hint);
}

Inflows Links::weighted() const {
  if (varying_) return {shares_->starts, shares_->sources, {}, varying_, parameters()};
  return {shares_->starts, shares_->sources, weights_.empty() ? std::vector<double>(count(), 1) : weights_};
}

}  // namespace archipel
