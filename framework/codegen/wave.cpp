#include "codegen/wave.hpp"

#include <algorithm>
#include <utility>

#include "codegen/row_blocks.hpp"

namespace archipel {

Wave::Wave(const Plan& plan, std::size_t first, const std::vector<std::size_t>& reaches) : first_(first) {
  while (end() < plan.passes.size() && can_join(plan, reaches[end()])) lags_.push_back(length() + reaches[end()]);
  if (lags_.size() > 1) make_rings(plan, reaches);
}

// Another thread may yet read a field, or a value of an earlier wave whose scratch memory this one would take over.
bool Wave::can_join(const Plan& plan, std::size_t reach) const {
  constexpr std::size_t longest = 128;      // Longer rings would not fit in any cache.
  constexpr std::size_t least_lengths = 8;  // On fewer blocks, too much would be worked out twice.
  const Pass& last = plan.passes[end() - 1];
  const Pass& next = plan.passes[end()];
  const auto is_own = [&](const Expr& kept) {
    return std::any_of(&plan.passes[first_], &next,
                       [&](const Pass& pass) { return std::ranges::count(pass.kept, kept) > 0; });
  };
  const auto reads_only_own = [&](const Pass& pass) {
    return std::ranges::all_of(pass.loaded, is_own) && std::ranges::all_of(pass.sent(), is_own);
  };
  return next.rows == last.rows && next.assignments.empty() &&
         std::ranges::all_of(last.across, [](const Expr& node) { return node.is(Op::link_sum); }) &&
         reads_only_own(last) && reads_only_own(next) &&
         length() + reach <= std::min(longest, RowBlocks{next.rows}.count() / least_lengths);
}

void Wave::make_rings(const Plan& plan, const std::vector<std::size_t>& reaches) {
  std::unordered_map<Expr, std::size_t> written;  // The lag of the pass that works a value out.
  for (std::size_t at = first_; at < plan.passes.size(); ++at) {
    const Pass& pass = plan.passes[at];
    for (const Expr& kept : at < end() ? pass.kept : std::vector<Expr>()) {
      rings_[kept] = {.scratch = plan.scratch.at(kept), .slots = 1};
      written[kept] = lags_[at - first_];
    }
    const auto note_use = [&](const Expr& kept, bool is_later, std::size_t reach) {
      const auto ring = rings_.find(kept);
      if (ring == rings_.end()) return;
      Place& place = ring->second;
      place.is_read_later = place.is_read_later || is_later;
      if (!is_later) place.slots = std::max(place.slots, lags_[at - first_] - written.at(kept) + reach + 1);
    };
    for (const Expr& kept : pass.loaded) note_use(kept, at >= end(), 0);
    for (const Expr& kept : pass.sent()) note_use(kept, at >= end(), reaches[at]);
    for (const Expr& node : pass.across) {
      if (node.is(Op::at_patch)) note_use(node[0], true, 0);
    }
  }
  for (auto& [kept, place] : rings_) place.first_slot = std::exchange(slots_, slots_ + place.slots);
}

Wave::Place Wave::place_of(const Plan& plan, const Expr& kept) const {
  const auto ring = rings_.find(kept);
  return ring == rings_.end() ? Place{.scratch = plan.scratch.at(kept)} : ring->second;
}

}  // namespace archipel
