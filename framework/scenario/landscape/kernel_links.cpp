// Links whose weights are a formula of the distance and of the two patches.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "description/range_check.hpp"
#include "landscape/neighbours.hpp"
#include "landscape/varying_links.hpp"
#include "scenario/landscape/formula.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

/// 0 for the pairs whose weight is 0 whatever the inputs are, and else 1.
Expr may_have_weight(const Expr& kernel) {
  return Rewriter([](const Expr& e, Rewriter& of) -> Expr {
    if (!e.varies(with_run)) return differ(e, 0.0);
    switch (e->op) {
      case Op::multiply: return of(e[0]) && of(e[1]);
      case Op::add: return of(e[0]) || of(e[1]);
      case Op::divide: return of(e[0]);
      case Op::choose: return e[0].varies(with_run) ? of(e[1]) || of(e[2]) : choose(e[0], of(e[1]), of(e[2]));
      default: return 1.0;
    }
  })(kernel);
}

class KernelLinks {
 public:
  KernelLinks(Reading& reading, const Item& kernel, double within)
      : reading_(reading),
        scope_(reading.scope),
        landscape_(reading.description.landscape),
        item_(kernel),
        formula_(scope_, kernel, vocabulary()),
        search_(neighbour_search(landscape_, within)),
        varies_(formula_.expression().varies(with_run)) {
    if (varies_) formula_.evaluate_instead(may_have_weight(formula_.expression()));
  }

  [[nodiscard]] const std::string& text() const { return formula_.text(); }

  Links build() {
    const std::size_t patches = landscape_.patches.count;
    const double expected = estimate();
    check_size(expected);
    inflows_.starts.resize(patches + 1);
    inflows_.sources = with_room<std::uint32_t>(static_cast<std::size_t>(1.05 * expected));
    inflows_.weights = with_room<double>(inflows_.sources.capacity());
    for (std::size_t to = 0; to < patches; ++to) {
      search_(to, near_);
      for (const Neighbour& from : near_) pairs_.push_back({from.patch, static_cast<std::uint32_t>(to), from.distance});
      if (pairs_.size() >= 1U << 14U || to + 1 == patches) weigh_pairs();
    }
    std::partial_sum(inflows_.starts.begin(), inflows_.starts.end(), inflows_.starts.begin());
    return varies_ && !inflows_.sources.empty() ? with_varying_weights() : Links(std::move(inflows_));
  }

 private:
  using Part = KernelPairs::Part;
  static constexpr const char* weight_hint = "A weight must be a finite number, 0 or more.";

  struct Pair {
    std::uint32_t from;
    std::uint32_t to;
    double distance;
  };

  Formula::Vocabulary vocabulary() {
    const auto find = [this](const std::string& name, const std::string& member,
                             const Place& place) -> Formula::Quantity {
      if (name == "distance" && member.empty()) {
        quantities_.push_back({.part = Part::distance});
        return [this](std::size_t i) { return pairs_[i].distance; };
      }
      if ((name != "from" && name != "to") || member.empty()) return {};
      return at_end(name, scope_.patch_values(name, member, place));
    };
    const auto find_text = [this](const std::string& name, const std::string& member, const Place& place,
                                  const std::optional<std::string>& wanted) -> Formula::Quantity {
      if (name != "from" && name != "to") return {};
      std::optional<Column> values = scope_.text_values(landscape_.patches, member, place, wanted);
      return values ? at_end(name, *std::move(values)) : Formula::Quantity();
    };
    return {"the kernel", "A kernel reads distance, from.COLUMN, to.COLUMN, and parameters that have one value.", "",
            find, find_text};
  }

  /// A value of the patch that a link goes `from` or `to`.
  Formula::Quantity at_end(const std::string& name, Column of_patches) {
    const Expr values = column(std::move(of_patches));
    quantities_.push_back({.part = name == "from" ? Part::source : Part::destination, .values = values});
    return [this, values, end = name == "from" ? &Pair::from : &Pair::to](std::size_t i) {
      return values->as<Column>()[pairs_[i].*end];
    };
  }

  /// In place of its weight, each link has its distance so far.
  Links with_varying_weights() {
    const Expr& kernel = formula_.expression();
    KernelPairs pairs{.distances = std::exchange(inflows_.weights, {})};
    pairs.pairs = std::move(inflows_);
    // For a proof, each quantity is a column that holds its extremes.
    Rewriter extremes;
    for (const Expr& node : nodes_of({kernel})) {
      if (!node.is(Op::field)) continue;
      KernelPairs::Quantity& quantity = pairs.quantities.emplace_back(quantities_[node->index]);
      quantity.symbol = node;
      const auto [least, most] =
          std::ranges::minmax(quantity.part == Part::distance ? pairs.distances : quantity.values->as<Column>());
      extremes.replace(node, column({least, most}));
    }
    const auto is_surely_from = [&](double least) {
      return is_surely_within(reading_.description, extremes(kernel), {least, largest, ""});
    };
    const bool is_positive = is_surely_from(std::numeric_limits<double>::min());
    Links links = kernel_links(std::move(pairs), kernel,
                               is_positive ? LinkWeights::Sign::positive : LinkWeights::Sign::not_negative);
    if (!is_surely_from(0))
      require(reading_, faulty_weights(links), {0, largest, weight_hint}, item_.place,
              "the weight of an incoming link");
    return links;
  }

  /// The number of pairs, from a sample of the patches. The golden ratio keeps it out of step with a grid's rows.
  double estimate() {
    const std::size_t patches = landscape_.patches.count;
    double pairs = 0;
    double tried = 0;
    for (; tried < std::min(static_cast<double>(patches), 1000.0) && pairs < 2e6; ++tried) {
      search_(static_cast<std::size_t>(std::fmod(0.5 + tried * std::numbers::phi, 1) * static_cast<double>(patches)),
              near_);
      pairs += static_cast<double>(near_.size());
    }
    return pairs / tried * static_cast<double>(patches);
  }

  void check_size(double links) const {
    const char* hint = "Give the kernel a smaller 'within', or use fewer patches.";
    if (links > limits::links) {
      refuse(item_.place,
             fmt::format("this kernel joins about {}, which is past the limit of {}",
                         counted(static_cast<std::size_t>(links), "pair"), counted(limits::links, "link")),
             hint);
    }
    Links::check_room(links, hint);
  }

  void weigh_pairs() {
    // The sample may have missed a crowd of patches.
    if (const std::size_t count = inflows_.sources.size() + pairs_.size(); count > inflows_.sources.capacity())
      check_size(static_cast<double>(count));
    weights_.resize(pairs_.size());
    formula_.evaluate(weights_);
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      if (!std::isfinite(weights_[i]) || weights_[i] < 0) refuse_weight(pairs_[i], weights_[i]);
      if (weights_[i] == 0) continue;
      ++inflows_.starts[pairs_[i].to + 1];
      inflows_.sources.push_back(pairs_[i].from);
      inflows_.weights.push_back(varies_ ? pairs_[i].distance : weights_[i]);
    }
    pairs_.clear();
  }

  [[noreturn]] void refuse_weight(const Pair& pair, double weight) const {
    refuse(item_.place,
           fmt::format("the kernel is {} from patch {} to patch {}, which are {:g} apart",
                       std::isnan(weight) ? "not a number" : fmt::format("{:g}", weight),
                       landscape_.patches.name(pair.from), landscape_.patches.name(pair.to), pair.distance),
           weight_hint);
  }

  Reading& reading_;
  Scope& scope_;
  const Landscape& landscape_;
  const Item& item_;
  std::vector<KernelPairs::Quantity> quantities_;
  Formula formula_;
  NeighbourSearch search_;
  bool varies_;  ///< Whether the weights differ between runs.
  std::vector<Neighbour> near_;
  std::vector<Pair> pairs_;
  std::vector<double> weights_;
  Inflows inflows_;
};

}  // namespace

Links read_kernel_links(Reading& reading, const Keys& keys) {
  const Landscape& landscape = reading.description.landscape;
  const Item& kernel = *keys.find("kernel");
  if (!landscape.has_distances()) {
    refuse(kernel.place, "a kernel needs to know where the patches are",
           "Read 'patches' from a table with 'position: {x: COLUMN, y: COLUMN}', or use a chain, a grid or a raster.");
  }
  if (landscape.habitat && landscape.grid.value().wraps)
    refuse(kernel.place, "a kernel cannot wrap around the edges of a raster", "Remove 'wrap', or use a grid.");
  if (landscape.habitat && landscape.habitat->frame.in_degrees) {
    reading.description.warnings.push_back(fmt::format(
        "{}: the raster seems to be in degrees, so 'distance' is in degrees too. For metres, project the map first.",
        kernel.place.line_name()));
  }
  const Item* within = keys.find("within");
  if (within != nullptr && reading.scope.read(*within, Context::fixed_in_run("'within'")).varies(with_run)) {
    refuse(within->place, "'within' cannot depend on a swept parameter",
           "All runs share the pairs of patches. Give 'within' the greatest distance, and multiply the kernel by a "
           "condition such as (distance <= reach).");
  }
  const double reach =
      within != nullptr ? reading.scope.positive(*within, "'within'") : std::numeric_limits<double>::infinity();
  KernelLinks links(reading, kernel, reach);
  reading.understood.push_back(fmt::format("links weigh {}, {}", links.text(),
                                           within != nullptr ? fmt::format("within {:g}", reach) : "at any distance"));
  Links built = links.build();
  if (built.count() == 0 && landscape.patches.count > 1) {
    reading.description.warnings.push_back(fmt::format(
        "{}: this kernel gives no links. Check its units, and those of 'within'.", kernel.place.line_name()));
  }
  return built;
}

}  // namespace archipel
