#include "solver/linear/branches.hpp"

#include <utility>

#include "solver/core/parallel.hpp"

namespace archipel::linear {

class Branches::Cutter {
 public:
  explicit Cutter(const std::vector<Front>& fronts) : fronts_(fronts), weights_(fronts.size()), sizes_(fronts.size()) {
    // What a front costs apart from its entries, in entries.
    constexpr std::size_t overhead = 32;
    // A lighter branch is done sooner than another thread can be told of it.
    constexpr std::size_t least_weight = 20'000;
    // With about so many branches, a few dozen threads finish together.
    constexpr std::size_t wanted_branches = 128;
    std::size_t total = 0;
    for (Index i = 0; i < fronts.size(); ++i) {
      weights_[i] += fronts[i].entries() + overhead;
      ++sizes_[i];
      if (fronts[i].parent == Front::none) {
        roots_.push_back(i);
        total += weights_[i];
      } else {
        weights_[fronts[i].parent] += weights_[i];
        sizes_[fronts[i].parent] += sizes_[i];
      }
    }
    heavy_ = std::max(total / wanted_branches, least_weight);
  }

  [[nodiscard]] Branch whole() const { return branch_from(roots_); }

 private:
  /// Follows these subtrees down for as long as just one is heavy. The light ones on the way are tied into bundles.
  [[nodiscard]] Branch branch_from(std::vector<Index> tops) const {
    Branch branch;
    Branch bundle;
    std::size_t bundled = 0;
    while (!tops.empty()) {
      std::vector<Index> heavy;
      for (const Index top : std::exchange(tops, {})) {
        if (weights_[top] >= heavy_) {
          heavy.push_back(top);
          continue;
        }
        for (Index i = top + 1 - sizes_[top]; i <= top; ++i) bundle.fronts.push_back(i);
        bundled += weights_[top];
        if (bundled < heavy_) continue;
        branch.children.push_back(std::exchange(bundle, {}));
        bundled = 0;
      }
      if (heavy.size() == 1) {
        branch.fronts.push_back(heavy.front());
        for (Index i = fronts_[heavy.front()].first_child; i != Front::none; i = fronts_[i].next_sibling)
          tops.push_back(i);
      } else {
        for (const Index top : heavy) branch.children.push_back(branch_from({top}));
      }
    }
    branch.fronts.insert(branch.fronts.end(), bundle.fronts.begin(), bundle.fronts.end());
    std::ranges::sort(branch.fronts);
    return branch;
  }

  const std::vector<Front>& fronts_;
  std::vector<std::size_t> weights_;  ///< Of each front's subtree.
  std::vector<Index> sizes_;          ///< Likewise, in fronts.
  std::vector<Index> roots_;
  std::size_t heavy_ = 0;
};

Branches::Branches(const std::vector<Front>& fronts) : trunk_(Cutter(fronts).whole()) {}

void Branches::upward(const Visit& visit) const {
  with_inner_parts([&] { upward(trunk_, visit); });
}

void Branches::downward(const Visit& visit) const {
  with_inner_parts([&] { downward(trunk_, visit); });
}

void Branches::upward(const Branch& branch, const Visit& visit) {
  if (!branch.children.empty())
    for_each_inner_part(branch.children.size(), [&](std::size_t i) { upward(branch.children[i], visit); });
  visit(branch.fronts);
}

void Branches::downward(const Branch& branch, const Visit& visit) {
  visit(branch.fronts);
  if (!branch.children.empty())
    for_each_inner_part(branch.children.size(), [&](std::size_t i) { downward(branch.children[i], visit); });
}

}  // namespace archipel::linear
