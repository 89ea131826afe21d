#include "migration/scatter.hpp"

#include <algorithm>
#include <bit>

#include "platform/vector_loops.hpp"
#include "random/philox.hpp"

namespace archipel {

Scatter::Scatter(const Routes& routes, std::size_t stride)
    : routes_(routes), stride_(stride), senders_((routes.patches() + word_bits - 1) / word_bits) {}

void Scatter::add(Routes::Totals totals, const double* emigrants, const double* uniforms, double* state) {
  const std::size_t patches = routes_.patches();
  std::size_t parties = 0;
  for (std::size_t word = 0; word < senders_.size(); ++word) {
    const std::size_t first = word * word_bits;
    senders_[word] = not_zero(emigrants + first * stride_, std::min(word_bits, patches - first), stride_);
    parties += static_cast<std::size_t>(std::popcount(senders_[word]));
  }
  // Past 2^53 the order of arrivals shows in a sum. So where a run's parties are split must not depend on other runs.
  if (size_ + parties > most_counts) finish();
  for (std::size_t word = 0; word < senders_.size(); ++word) {
    for (std::uint64_t sends = senders_[word]; sends != 0; sends &= sends - 1) {
      const std::size_t from = word * word_bits + static_cast<std::size_t>(std::countr_zero(sends));
      set_out(totals, state, from, emigrants[from * stride_], uniforms[from * stride_]);
    }
  }
}

inline void Scatter::set_out(Routes::Totals totals, double* state, std::size_t from, double emigrants, double origin) {
  // Finding one emigrant's link costs about as much as drawing the shares of this many.
  constexpr double links_for_emigrant = 4;
  const std::span<const std::uint32_t> targets = routes_.targets(from);
  if (routes_.is_dead_end(totals, from) || !(emigrants > 0)) return;
  if (targets.size() == 1) return arrive(state, targets.front(), emigrants);
  const bool are_few = links_for_emigrant * emigrants < static_cast<double>(std::ssize(targets));
  parties_[size_] = {totals, state, from, emigrants, are_few ? 0 : targets.size() - 1};
  origins_[size_] = origin;
  if (++size_ == most_counts) finish();
}

void Scatter::finish() {
  std::array<double, most_counts> first;
  for (std::uint32_t pair = 0; size_ > 0; ++pair) {
    uniform_pairs({origins_.data(), size_}, pair, first.data(), spare_.data());
    send_next(first.data());
    if (size_ > 0) send_next(spare_.data());
  }
}

/// Each party sends one emigrant, or the share of one link.
void Scatter::send_next(const double* uniforms) {
  std::array<double, most_counts> counts;
  std::array<double, most_counts> shares;
  for (std::size_t i = 0; i < size_; ++i) {
    const Party& party = parties_[i];
    counts[i] = party.left;
    shares[i] = party.link == 0 ? 0 : routes_.share_of_rest(party.totals, party.from, party.link);
  }
  draw_binomial({counts.data(), size_}, shares.data(), uniforms);

  std::size_t kept = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    Party party = parties_[i];
    const std::span<const std::uint32_t> targets = routes_.targets(party.from);
    if (party.link == 0) {
      arrive(party.state, *routes_.destination(party.totals, party.from, uniforms[i]), 1);
      --party.left;
    } else {
      arrive(party.state, targets[party.link], counts[i]);
      party.left -= counts[i];
      if (--party.link == 0) {
        arrive(party.state, targets.front(), party.left);
        continue;
      }
    }
    if (!(party.left >= 1)) continue;
    parties_[kept] = party;
    origins_[kept] = origins_[i];
    spare_[kept++] = spare_[i];
  }
  size_ = kept;
}

}  // namespace archipel
