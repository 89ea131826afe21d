#include "kernel/link_sums.hpp"

#include <algorithm>

namespace archipel {
namespace {

#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void add_scaled(double* __restrict sums, const double* __restrict sent, double weight, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) sums[i] += weight * sent[i];
}

}  // namespace

bool LinkSums::is_like(std::size_t row, std::size_t model) const {
  const std::vector<std::size_t>& starts = inflows_.starts;
  if (starts[row + 1] - starts[row] != starts[model + 1] - starts[model]) return false;
  for (std::size_t k = starts[row], j = starts[model]; k < starts[row + 1]; ++k, ++j) {
    if (inflows_.sources[k] + model != inflows_.sources[j] + row || inflows_.weights[k] != inflows_.weights[j])
      return false;
  }
  return true;
}

/// Of some rows scattered over the graph, the one that most others are like.
std::size_t LinkSums::typical_row() const {
  std::vector<std::size_t> rows(64);
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = (i + 1) * 2654435761U % (inflows_.starts.size() - 1);
  return std::ranges::max(rows, {}, [&](std::size_t model) {
    return std::ranges::count_if(rows, [&](std::size_t row) { return is_like(row, model); });
  });
}

LinkSums::LinkSums(const Inflows& inflows) : inflows_(inflows), typical_(typical_row()) {
  constexpr std::size_t shortest = 8;
  const std::size_t rows = inflows.starts.size() - 1;
  for (std::size_t row = 0, first = 0; row <= rows; ++row) {
    if (row < rows && is_like(row, typical_)) continue;
    if (row - first >= shortest) regular_.push_back({first, row});
    first = row + 1;
  }
}

void LinkSums::operator()(const double* sent, std::size_t stride, std::size_t first, std::size_t end,
                          double* sums) const {
  const auto& [starts, sources, weights] = std::tie(inflows_.starts, inflows_.sources, inflows_.weights);
  auto stretch = stride == 0 ? regular_.end() : std::ranges::upper_bound(regular_, first, {}, &Stretch::end);
  for (std::size_t row = first; row < end;) {
    for (const std::size_t until = stretch == regular_.end() ? end : std::min(stretch->first, end); row < until;
         ++row) {
      double sum = 0;
      for (std::size_t k = starts[row]; k < starts[row + 1]; ++k) sum += weights[k] * sent[sources[k] * stride];
      sums[row - first] = sum;
    }
    if (row == end) break;
    const std::size_t count = std::min((stretch++)->end, end) - row;
    std::fill_n(sums + (row - first), count, 0.0);
    for (std::size_t k = starts[typical_]; k < starts[typical_ + 1]; ++k)
      add_scaled(sums + (row - first), sent + (row + sources[k] - typical_), weights[k], count);
    row += count;
  }
}

}  // namespace archipel
