#include "analysis/perron/factors.hpp"

#include <cmath>

#include "solver/linear/ordering.hpp"
#include "solver/linear/sparse_lu.hpp"
#include "text/memory.hpp"

namespace archipel::perron {
namespace {

/// The solver's factors are those of I + g M. With this power of 2 for g, the identity is lost in rounding.
constexpr double identity_lost = 0x1p160;

}  // namespace

EliminationPlan::EliminationPlan(const Sparse& pattern) {
  // Up to here, eliminating a dense matrix takes less time than laying out sparse factors.
  constexpr Eigen::Index most_dense_rows = 48;
  // The fronts that are being worked on may take as much memory as the factors, and the matrices need some too.
  constexpr double share_of_memory = 0.25;
  if (pattern.rows() <= most_dense_rows) return;
  linear::Ordering ordering = linear::ordering_of(linear::graph_of(pattern));
  const double bytes = ordering.entries * sizeof(double);
  order = std::move(ordering.nodes);
  work = bytes < always_usable_memory || bytes < share_of_memory * usable_memory() ? ordering.work : HUGE_VAL;
}

Factors::Factors(const EliminationPlan& plan) : plan_(plan) {}
Factors::~Factors() = default;

bool Factors::factorise(const Sparse& matrix) {
  if (!plan_.order.empty()) {
    if (!sparse_) sparse_ = std::make_unique<linear::SparseLu>(matrix, plan_.order);
    return sparse_->factorise(matrix, -identity_lost);
  }
  dense_ = matrix;
  for (Eigen::Index k = 0; k < dense_.rows(); ++k) {
    if (dense_(k, k) == 0 || !std::isfinite(dense_(k, k))) return false;
    const Eigen::Index rest = dense_.rows() - k - 1;
    dense_.col(k).tail(rest) /= dense_(k, k);
    for (Eigen::Index j = k + 1; j < dense_.cols(); ++j)
      dense_.col(j).tail(rest) -= dense_(k, j) * dense_.col(k).tail(rest);
  }
  return true;
}

Vector Factors::solve(Vector given) {
  if (sparse_) {
    given *= identity_lost;
    const std::span<double> values(given.data(), static_cast<std::size_t>(given.size()));
    sparse_->solve(values, values);
    return given;
  }
  const Eigen::Index size = given.size();
  for (Eigen::Index k = 0; k < size; ++k) given.tail(size - k - 1) -= given[k] * dense_.col(k).tail(size - k - 1);
  for (Eigen::Index k = size - 1; k >= 0; --k) {
    given[k] /= dense_(k, k);
    given.head(k) -= given[k] * dense_.col(k).head(k);
  }
  return given;
}

}  // namespace archipel::perron
