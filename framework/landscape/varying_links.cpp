#include "landscape/varying_links.hpp"

#include <algorithm>
#include <cmath>

#include "expression/calculus.hpp"
#include "expression/evaluate.hpp"

namespace archipel {
namespace {

using Sign = LinkWeights::Sign;

/// The number of a value in a list, to which it is added if it is new.
std::size_t number_among(std::vector<Expr>& values, const Expr& value) {
  const auto number = static_cast<std::size_t>(std::ranges::find(values, value) - values.begin());
  if (number == values.size()) values.push_back(value);
  return number;
}

/// The weight of a listed link is a number plus some of the parameters.
struct ListedWeights {
  struct Term {
    std::size_t link;
    std::size_t parameter;
  };
  Column fixed;
  std::vector<Term> terms;

  void operator()(std::span<const double> parameters, std::span<double> weights) const {
    std::ranges::copy(fixed, weights.begin());
    for (const auto& [link, parameter] : terms) weights[link] += parameters[parameter];
  }

  [[nodiscard]] LinkWeights::Pointer slope(std::size_t by) const {
    ListedWeights slopes{Column(fixed.size()), {}};
    for (const auto& [link, parameter] : terms) slopes.fixed[link] += parameter == by ? 1 : 0;
    return std::make_shared<const LinkWeights>(LinkWeights::Size{fixed.size()}, Sign::not_negative, std::move(slopes));
  }
};

/// A kernel whose inputs are the parameters of the weights. A part that reads only the source, or only the destination,
/// is worked out once for each patch.
class KernelWeights {
 public:
  static LinkWeights::Pointer of(const std::shared_ptr<const KernelPairs>& pairs, const Expr& kernel, Sign sign) {
    const auto slope = [=](std::size_t parameter) {
      return of(pairs, derivative(kernel, symbol(Op::input, parameter, 0)), Sign::any);
    };
    return std::make_shared<const LinkWeights>(LinkWeights::Size{pairs->distances.size()}, sign,
                                               KernelWeights(pairs, kernel), slope);
  }

  void operator()(std::span<const double> parameters, std::span<double> weights) const {
    std::vector<Column> in_patches;
    for (const Factor& factor : factors_) {
      Evaluator evaluate(factor.value);
      const std::span<const double> values =
          evaluate([&](const Node& leaf, std::size_t /*row*/) { return parameters[leaf.index]; });
      in_patches.emplace_back(values.begin(), values.end());
    }
    const Inflows& pairs = pairs_->pairs;
    Evaluator evaluate(rest_);
    const std::size_t chunk = std::max<std::size_t>(rest_->rows, 1);
    std::vector<Column> given(factors_.size(), Column(chunk));
    std::vector<std::uint32_t> destinations(chunk);
    const Evaluator::Leaves leaves = [&](const Node& leaf, std::size_t row) {
      return leaf.op == Op::input ? parameters[leaf.index] : given[leaf.index][row];
    };
    std::uint32_t to = 0;
    for (std::size_t first = 0; first < weights.size(); first += chunk) {
      const std::size_t count = std::min(chunk, weights.size() - first);
      for (std::size_t i = 0; i < count; ++i) {
        while (pairs.starts[to + 1] <= first + i) ++to;
        destinations[i] = to;
      }
      for (std::size_t f = 0; f < factors_.size(); ++f) {
        if (factors_[f].part == Part::distance) {
          std::copy_n(&pairs_->distances[first], count, given[f].begin());
          continue;
        }
        const std::uint32_t* ends = factors_[f].part == Part::source ? &pairs.sources[first] : destinations.data();
        for (std::size_t i = 0; i < count; ++i) given[f][i] = in_patches[f][ends[i]];
      }
      std::copy_n(evaluate(leaves).begin(), count, &weights[first]);
    }
  }

 private:
  using Part = KernelPairs::Part;
  struct Factor {
    Part part;
    Expr value;  ///< In each patch.
  };

  KernelWeights(std::shared_ptr<const KernelPairs> pairs, const Expr& kernel) : pairs_(std::move(pairs)) {
    Rewriter in_patches;
    for (const KernelPairs::Quantity& quantity : pairs_->quantities)
      in_patches.replace(quantity.symbol, quantity.values);
    rest_ = Rewriter([&](const Expr& e, Rewriter& /*self*/) -> std::optional<Expr> {
      const std::optional<Part> part = sole_part_of(e);
      if (!part || (part == Part::distance && !e.is(Op::field))) return std::nullopt;
      factors_.push_back({*part, in_patches(e)});
      return symbol(Op::field, factors_.size() - 1, e->rows);
    })(kernel);
  }

  /// Nothing if it reads several parts of a pair, or none.
  [[nodiscard]] std::optional<Part> sole_part_of(const Expr& e) const {
    std::optional<Part> found;
    for (const KernelPairs::Quantity& quantity : pairs_->quantities) {
      if (!contains(e, [&](const Expr& node) { return node == quantity.symbol; })) continue;
      if (found && found != quantity.part) return std::nullopt;
      found = quantity.part;
    }
    return found;
  }

  std::shared_ptr<const KernelPairs> pairs_;
  std::vector<Factor> factors_;
  Expr rest_;  ///< The kernel, with a field for each factor.
};

}  // namespace

Links listed_links(std::size_t patches, const std::vector<Link>& fixed, const std::vector<VaryingLink>& varying,
                   Sign sign) {
  std::vector<Link> all = fixed;
  for (const VaryingLink& link : varying) all.push_back({link.from, link.to, 1});
  Inflows pairs = Links(patches, std::move(all)).weighted();
  const auto position = [&](std::uint32_t from, std::uint32_t to) {
    const std::uint32_t* sources = pairs.sources.data();
    return static_cast<std::size_t>(std::lower_bound(sources + pairs.starts[to], sources + pairs.starts[to + 1], from) -
                                    sources);
  };
  ListedWeights weights{Column(pairs.sources.size()), {}};
  for (const Link& link : fixed) weights.fixed[position(link.from, link.to)] += link.weight;
  for (const VaryingLink& link : varying)
    weights.terms.push_back({position(link.from, link.to), number_among(pairs.parameters, link.weight)});
  pairs.weights.clear();
  pairs.varying = std::make_shared<const LinkWeights>(LinkWeights::Size{pairs.sources.size()}, sign, weights,
                                                      std::bind_front(&ListedWeights::slope, weights));
  return Links(std::move(pairs));
}

Links kernel_links(KernelPairs pairs, const Expr& kernel, Sign sign) {
  Inflows inflows = pairs.pairs;
  const Expr of_parameters = Rewriter([&](const Expr& e, Rewriter& /*self*/) -> std::optional<Expr> {
    if (e.by_patch()) return std::nullopt;
    if (!e.varies(with_run)) return Evaluator(e)({}).front();
    return symbol(Op::input, number_among(inflows.parameters, e), 0);
  })(kernel);
  inflows.varying = KernelWeights::of(std::make_shared<const KernelPairs>(std::move(pairs)), of_parameters, sign);
  return Links(std::move(inflows));
}

Expr faulty_weights(const Links& links) {
  const auto rule = [starts = links.shares()->starts, varying = links.varying()](std::span<const double> parameters,
                                                                                 std::span<double> faulty) {
    const std::shared_ptr<const Column> weights = varying->at(parameters);
    for (std::size_t to = 0; to < faulty.size(); ++to) {
      const std::span<const double> own = std::span(*weights).subspan(starts[to], starts[to + 1] - starts[to]);
      const auto found = std::ranges::find_if(own, [](double weight) { return weight < 0 || !std::isfinite(weight); });
      faulty[to] = found == own.end() ? 0 : *found;
    }
  };
  return varying_column(
      std::make_shared<const LinkWeights>(LinkWeights::Size{links.patches(), links.count()}, Sign::any, rule),
      links.parameters());
}

}  // namespace archipel
