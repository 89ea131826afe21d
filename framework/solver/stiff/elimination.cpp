#include "solver/stiff/elimination.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace archipel {

std::optional<std::vector<std::size_t>> pivot_order(const ExprMatrix& pattern, std::size_t most_operations) {
  // Off the diagonal, among the rows and columns that are left.
  std::vector<std::set<std::size_t>> in_row(pattern.size());
  std::vector<std::set<std::size_t>> in_column(pattern.size());
  const auto add = [&](std::size_t i, std::size_t j) {
    if (i != j && in_row[i].insert(j).second) in_column[j].insert(i);
  };
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    for (const auto& [j, entry] : pattern[i]) add(i, j);
  }
  const auto cost = [&](std::size_t k) { return (in_row[k].size() + 1) * (in_column[k].size() + 1); };

  std::vector<std::size_t> order(pattern.size());
  std::iota(order.begin(), order.end(), 0);
  std::size_t operations = 0;
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::ranges::min_element(next, order.end(), {}, cost));
    const std::size_t k = *next;
    operations += cost(k);
    if (operations > most_operations) return std::nullopt;
    for (const std::size_t j : in_row[k]) in_column[j].erase(k);
    for (const std::size_t i : in_column[k]) {
      in_row[i].erase(k);
      for (const std::size_t j : in_row[k]) add(i, j);
    }
  }
  return order;
}

Factors::Factors(const ExprMatrix& matrix)
    : order_(pivot_order(matrix).value_or(std::vector<std::size_t>())), rows_(matrix.size()) {
  std::vector<std::size_t> position(order_.size());
  for (std::size_t i = 0; i < order_.size(); ++i) position[order_[i]] = i;
  for (std::size_t i = 0; i < order_.size(); ++i) {
    std::map<std::size_t, Expr>& row = rows_[i];
    for (const auto& [column, entry] : matrix[order_[i]]) row[position[column]] = entry;
    for (auto left = row.begin(); left->first < i; ++left) {
      const auto& pivot_row = rows_[left->first];
      left->second = left->second * pivot_row.at(left->first);
      for (auto right = pivot_row.upper_bound(left->first); right != pivot_row.end(); ++right)
        row[right->first] = multiply_add(left->second, right->second, row[right->first]);
    }
    row[i] = -1.0 / row[i];
  }
}

// Each sum takes the unknown that was found last as its last term, so that the others need not wait for it.
std::vector<Expr> Factors::solve(const std::vector<Expr>& b) const {
  std::vector<Expr> y;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    Expr sum = b[order_[i]];
    for (auto left = rows_[i].begin(); left->first < i; ++left) sum = multiply_add(left->second, y[left->first], sum);
    y.push_back(sum);
  }
  std::vector<Expr> x(rows_.size());
  for (std::size_t i = rows_.size(); i-- > 0;) {
    for (auto right = rows_[i].rbegin(); right->first > i; ++right)
      y[i] = multiply_add(right->second, y[right->first], y[i]);
    x[order_[i]] = y[i] = y[i] * rows_[i].at(i);
  }
  return x;
}

}  // namespace archipel
