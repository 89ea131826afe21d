// Links whose weights are a formula of the distance and of the two patches.
#include <fmt/format.h>

#include <archipel/caller.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "landscape/neighbours.hpp"
#include "scenario/landscape/formula.hpp"
#include "scenario/reading.hpp"
#include "text/limits.hpp"
#include "text/memory.hpp"

namespace archipel {
namespace {

class KernelLinks {
 public:
  KernelLinks(Reading& reading, const Item& kernel, double within)
      : scope_(reading.scope),
        landscape_(reading.description.landscape),
        item_(kernel),
        formula_(scope_, kernel, vocabulary()),
        search_(neighbour_search(landscape_, within)) {}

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
    return Links(std::move(inflows_));
  }

 private:
  struct Pair {
    std::uint32_t from;
    std::uint32_t to;
    double distance;
  };

  Formula::Vocabulary vocabulary() {
    const auto find = [this](const std::string& name, const std::string& member,
                             const Place& place) -> Formula::Quantity {
      if (name == "distance" && member.empty()) return [this](std::size_t i) { return pairs_[i].distance; };
      if ((name != "from" && name != "to") || member.empty()) return {};
      return [this, values = scope_.patch_values(name, member, place),
              end = name == "from" ? &Pair::from : &Pair::to](std::size_t i) { return values[pairs_[i].*end]; };
    };
    return {"the kernel", "A kernel reads distance, from.COLUMN, to.COLUMN, and parameters that have one value.",
            "All runs share the links. Put a swept factor in the migration rate or outside incoming(), or make one "
            "sweep for each value with " +
                setting_name("fix") + ".",
            find};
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
      inflows_.weights.push_back(weights_[i]);
    }
    pairs_.clear();
  }

  [[noreturn]] void refuse_weight(const Pair& pair, double weight) const {
    refuse(item_.place,
           fmt::format("the kernel is {} from patch {} to patch {}, which are {:g} apart",
                       std::isnan(weight) ? "not a number" : fmt::format("{:g}", weight),
                       landscape_.patches.name(pair.from), landscape_.patches.name(pair.to), pair.distance),
           "A weight must be a finite number, 0 or more.");
  }

  Scope& scope_;
  const Landscape& landscape_;
  const Item& item_;
  Formula formula_;
  NeighbourSearch search_;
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
