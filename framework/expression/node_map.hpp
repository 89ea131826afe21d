#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// Numbers nodes in the order in which they are added, by open addressing. It does not keep them alive.
class NodeNumbers {
 public:
  static constexpr std::size_t none = ~std::size_t{0};

  [[nodiscard]] std::size_t size() const { return size_; }
  /// The number of the node, or `none`.
  [[nodiscard]] std::size_t find(const Expr& e) const { return cells_.empty() ? none : cells_[place_of(&*e)].number; }
  [[nodiscard]] bool contains(const Expr& e) const { return find(e) != none; }

  /// Gives false if the node has a number already.
  bool add(const Expr& e) {
    if (2 * size_ >= cells_.size()) grow();
    Cell& cell = cells_[place_of(&*e)];
    if (cell.node != nullptr) return false;
    cell = {&*e, size_++};
    return true;
  }

 private:
  struct Cell {
    const Node* node = nullptr;
    std::size_t number = none;
  };

  /// Where the node is, or would go. The product is Fibonacci hashing.
  [[nodiscard]] std::size_t place_of(const Node* node) const {
    std::size_t at = reinterpret_cast<std::uintptr_t>(node) * 0x9E3779B97F4A7C15U >> shift_;
    while (cells_[at].node != nullptr && cells_[at].node != node) at = (at + 1) & (cells_.size() - 1);
    return at;
  }

  void grow() {
    constexpr std::size_t least_cells = 32;
    constexpr std::size_t growth = 4;
    const std::vector<Cell> old =
        std::exchange(cells_, std::vector<Cell>(std::max(least_cells, growth * cells_.size())));
    shift_ = std::countl_zero(cells_.size() - 1);
    for (const Cell& cell : old) {
      if (cell.node != nullptr) cells_[place_of(cell.node)] = cell;
    }
  }

  std::vector<Cell> cells_;
  std::size_t size_ = 0;
  int shift_ = 0;
};

/// A value for each of some nodes, which it keeps alive. Walks over large graphs spend most of their time in such
/// maps, and this one allocates nothing for an entry.
template <class Value>
class NodeMap {
 public:
  /// Null if there is none. The address holds until the next `set`.
  [[nodiscard]] const Value* find(const Expr& e) const {
    const std::size_t number = numbers_.find(e);
    return number == NodeNumbers::none ? nullptr : &entries_[number].second;
  }
  [[nodiscard]] bool contains(const Expr& e) const { return numbers_.contains(e); }
  [[nodiscard]] const Value& at(const Expr& e) const { return entries_.at(numbers_.find(e)).second; }

  const Value& set(const Expr& e, Value value) {
    if (const std::size_t number = numbers_.find(e); number != NodeNumbers::none)
      return entries_[number].second = std::move(value);
    entries_.emplace_back(e, std::move(value));
    numbers_.add(entries_.back().first);
    return entries_.back().second;
  }

 private:
  NodeNumbers numbers_;
  std::vector<std::pair<Expr, Value>> entries_;
};

}  // namespace archipel
