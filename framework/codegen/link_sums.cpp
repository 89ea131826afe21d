#include "codegen/link_sums.hpp"

#include <algorithm>
#include <array>

#include "platform/vector_loops.hpp"

namespace archipel {
namespace {

ARCHIPEL_FOR_EACH_CPU void add_one(double* __restrict sums, const double* __restrict sent, double weight,
                                   std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) sums[i] += weight * sent[i];
}

ARCHIPEL_FOR_EACH_CPU void sum_four(double* __restrict sums, const std::array<const double*, 4>& sent,
                                    const double* weights, std::size_t count) {
  const double* const a = sent[0];
  const double* const b = sent[1];
  const double* const c = sent[2];
  const double* const d = sent[3];
  const std::array<double, 4> w{weights[0], weights[1], weights[2], weights[3]};
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) sums[i] = w[0] * a[i] + w[1] * b[i] + w[2] * c[i] + w[3] * d[i];
}

}  // namespace

bool LinkSums::is_like(std::size_t row, std::size_t model) const {
  const std::vector<std::size_t>& starts = inflows_.starts;
  if (inflows_.varying || starts[row + 1] - starts[row] != starts[model + 1] - starts[model]) return false;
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
  const RowBlocks blocks{inflows.starts.size() - 1};
  for (std::size_t row = 0, first = 0; row <= blocks.rows; ++row) {
    if (row < blocks.rows && is_like(row, typical_)) continue;
    if (row - first >= shortest) regular_.push_back({first, row});
    first = row + 1;
  }
  for (std::size_t block = 0; block < blocks.count(); ++block) {
    for (std::size_t k = inflows.starts[block * RowBlocks::size]; k < inflows.starts[blocks.end(block)]; ++k) {
      const std::size_t source = blocks.of(inflows.sources[k]);
      const std::size_t apart = std::max(source, block) - std::min(source, block);
      reach_ = std::max(reach_, std::min(apart, blocks.count() - apart));
    }
  }
}

void LinkSums::sum_each(const double* weights, const Sent& sent, std::size_t first, std::size_t end,
                        double* sums) const {
  for (std::size_t row = first; row < end; ++row) {
    double sum = 0;
    for (std::size_t k = inflows_.starts[row]; k < inflows_.starts[row + 1]; ++k)
      sum += weights[k] * *sent.at(inflows_.sources[k]);
    sums[row - first] = sum;
  }
}

void LinkSums::sum_by_stencil(const double* weights, const Sent& sent, std::size_t first, std::size_t end,
                              double* sums) const {
  const std::size_t links = inflows_.starts[typical_ + 1] - inflows_.starts[typical_];
  weights += inflows_.starts[typical_];
  for (std::size_t row = first, count = 0; row < end; row += count, sums += count) {
    const auto source = [&](std::size_t k) { return row + inflows_.sources[inflows_.starts[typical_] + k] - typical_; };
    const auto from = [&](std::size_t k) { return sent.at(source(k)); };
    std::size_t further = end - row - 1;
    for (std::size_t k = 0; k < links; ++k) further = std::min(further, sent.after(source(k)));
    count = further + 1;
    if (links >= 4) {
      sum_four(sums, {from(0), from(1), from(2), from(3)}, weights, count);
    } else {
      std::fill_n(sums, count, 0.0);
    }
    for (std::size_t k = links >= 4 ? 4 : 0; k < links; ++k) add_one(sums, from(k), weights[k], count);
  }
}

void LinkSums::operator()(const double* weights, const Sent& sent, std::size_t first, std::size_t end,
                          double* sums) const {
  std::size_t row = first;
  auto stretch = sent.varies() ? std::ranges::upper_bound(regular_, first, {}, &Stretch::end) : regular_.end();
  for (; stretch != regular_.end() && stretch->first < end; ++stretch) {
    const std::size_t from = std::max(stretch->first, first);
    sum_each(weights, sent, row, from, sums + (row - first));
    row = std::min(stretch->end, end);
    sum_by_stencil(weights, sent, from, row, sums + (from - first));
  }
  sum_each(weights, sent, row, end, sums + (row - first));
}

}  // namespace archipel
