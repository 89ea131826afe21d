#include "analysis/perron/strong_parts.hpp"

#include <btf.h>

#include <algorithm>
#include <numeric>

namespace archipel::perron {

StrongParts::StrongParts(const Sparse& matrix)
    : order_(static_cast<std::size_t>(matrix.rows())), starts_(order_.size() + 1), place_(order_.size()) {
  // BTF only reads these, but its interface does not say so.
  std::vector<int> starts(matrix.outerIndexPtr(), matrix.outerIndexPtr() + starts_.size());
  std::vector<int> columns(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros());
  std::vector<int> work(4 * order_.size());
  const int parts = btf_strongcomp(static_cast<int>(order_.size()), starts.data(), columns.data(), nullptr,
                                   order_.data(), starts_.data(), work.data());
  starts_.resize(static_cast<std::size_t>(parts) + 1);
  for (std::size_t i = 0; i < order_.size(); ++i) place_[static_cast<std::size_t>(order_[i])] = static_cast<int>(i);
}

std::vector<std::size_t> StrongParts::by_size() const {
  std::vector<std::size_t> parts(count());
  std::iota(parts.begin(), parts.end(), 0);
  std::ranges::stable_sort(parts, {}, [&](std::size_t part) { return starts_[part] - starts_[part + 1]; });
  return parts;
}

std::span<const int> StrongParts::rows(std::size_t part) const {
  return {order_.begin() + starts_[part], order_.begin() + starts_[part + 1]};
}

// BTF keeps the rows of a part in their order, so the entries of each row come sorted.
HubMatrix StrongParts::block(const HubMatrix& matrix, std::size_t part) const {
  const std::span<const int> own = rows(part);
  const Eigen::Index size = std::ssize(own);
  HubMatrix within{Sparse(size, size), std::ranges::lower_bound(own, matrix.size) - own.begin()};
  for (Eigen::Index row = 0; row < size; ++row) {
    within.entries.startVec(row);
    for (Sparse::InnerIterator entry(matrix.entries, own[static_cast<std::size_t>(row)]); entry; ++entry) {
      const int column = place_[static_cast<std::size_t>(entry.col())] - starts_[part];
      if (column >= 0 && column < size) within.entries.insertBack(row, column) = entry.value();
    }
  }
  within.entries.finalize();
  return within;
}

// Each row gets the length of one path to it. Any other path differs from that by a multiple of the period.
Eigen::Index period_of(const HubMatrix& part) {
  Eigen::VectorX<Eigen::Index> lengths = Eigen::VectorX<Eigen::Index>::Constant(part.entries.rows(), -1);
  lengths[0] = 0;
  Eigen::Index period = 0;
  for (std::vector<Eigen::Index> open{0}; !open.empty();) {
    const Eigen::Index row = open.back();
    open.pop_back();
    const Eigen::Index length = lengths[row] + (row < part.size ? 1 : 0);  // A hub takes no step of its own.
    for (Sparse::InnerIterator entry(part.entries, row); entry; ++entry) {
      if (lengths[entry.col()] < 0) {
        lengths[entry.col()] = length;
        open.push_back(entry.col());
      }
      period = std::gcd(period, length - lengths[entry.col()]);
    }
  }
  return period;
}

}  // namespace archipel::perron
