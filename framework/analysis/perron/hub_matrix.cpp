#include "analysis/perron/hub_matrix.hpp"

namespace archipel::perron {
namespace {

/// Copies rows to the end of a matrix that is being filled row by row.
void append_rows(Sparse& to, Eigen::Index& filled, const Sparse& from, Eigen::Index first, Eigen::Index count) {
  for (Eigen::Index row = first; row < first + count; ++row, ++filled) {
    to.startVec(filled);
    for (Sparse::InnerIterator entry(from, row); entry; ++entry) to.insertBack(filled, entry.col()) = entry.value();
  }
}

}  // namespace

Vector HubMatrix::with_hubs(const Vector& v) const {
  Vector all = Vector::Zero(entries.rows());
  all.head(size) = v;
  for (Eigen::Index hub = size; hub < all.size(); ++hub) all[hub] = entries.row(hub).dot(all);
  return all;
}

Vector HubMatrix::times(const Vector& v) const {
  const Vector all = entries * with_hubs(v);
  return all.head(size);
}

Vector HubMatrix::transposed_times(const Vector& w) const {
  Vector all = Vector::Zero(entries.rows());
  const auto spread = [&](Eigen::Index row, double weight) {
    for (Sparse::InnerIterator entry(entries, row); entry; ++entry) all[entry.col()] += weight * entry.value();
  };
  for (Eigen::Index row = 0; row < size; ++row) spread(row, w[row]);
  for (Eigen::Index hub = all.size() - 1; hub >= size; --hub) spread(hub, all[hub]);
  return all.head(size);
}

// The hubs of `first` come before those of this matrix.
HubMatrix HubMatrix::after(const HubMatrix& first) const {
  const Eigen::Index all = first.entries.rows() + hubs();
  Sparse read(entries.cols(), all);  // What each column of this matrix stands for.
  Eigen::Index filled = 0;
  append_rows(read, filled, first.entries, 0, size);
  for (Eigen::Index hub = 0; hub < hubs(); ++hub) {
    read.startVec(size + hub);
    read.insertBack(size + hub, first.entries.rows() + hub) = 1;
  }
  read.finalize();
  const Sparse rows = entries * read;
  HubMatrix product{Sparse(all, all), size};
  filled = 0;
  append_rows(product.entries, filled, rows, 0, size);
  append_rows(product.entries, filled, first.entries, size, first.hubs());
  append_rows(product.entries, filled, rows, size, hubs());
  product.entries.finalize();
  return product;
}

double HubMatrix::entries_after(const HubMatrix& first) const {
  const linear::Pattern own(entries);
  const linear::Pattern other(first.entries);
  auto count = static_cast<double>(first.entries.nonZeros());
  for (std::size_t entry = 0; entry < own.start(own.size()); ++entry)
    count += own.column(entry) < size ? static_cast<double>(other.columns(own.column(entry)).size()) : 1;
  return count;
}

Sparse diagonal_matrix(const Vector& diagonal) {
  Sparse matrix(diagonal.size(), diagonal.size());
  for (Eigen::Index i = 0; i < diagonal.size(); ++i) {
    matrix.startVec(i);
    matrix.insertBack(i, i) = diagonal[i];
  }
  matrix.finalize();
  return matrix;
}

}  // namespace archipel::perron
