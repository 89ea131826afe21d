#include "solver/linear/fronts.hpp"

#include <utility>

namespace archipel::linear {
namespace {

constexpr Index none = Front::none;

/// By turn, the first later turn that it changes. This is Liu's algorithm for the elimination tree.
std::vector<Index> parents_of(const Pattern& graph, const std::vector<Index>& order) {
  const std::vector<Index> turn_of = inverse(order);
  std::vector<Index> parents(order.size(), none);
  std::vector<Index> ancestors(order.size(), none);
  for (Index turn = 0; turn < order.size(); ++turn) {
    for (const Index neighbour : graph.columns(order[turn])) {
      for (Index earlier = turn_of[neighbour]; earlier < turn;) {
        if (ancestors[earlier] == none) parents[earlier] = turn;
        earlier = std::exchange(ancestors[earlier], turn);
      }
    }
  }
  return parents;
}

/// An order in which each node comes right after its descendants.
struct Postorder {
  Postorder(const std::vector<Index>& order, const std::vector<Index>& parents)
      : nodes(order.size()), shares_twig(order.size()) {
    // Most nodes are near the leaves, where a front for each would cost more than the zeros in a front for all.
    constexpr Index largest_twig = 10;
    std::vector<Index> sizes(order.size(), 1);
    for (std::size_t turn = 0; turn < order.size(); ++turn) {
      if (parents[turn] != none) sizes[parents[turn]] += sizes[turn];
    }
    std::vector<Index> free_ends(order.size());  // Of the stretch that a node's descendants have yet to fill.
    auto end_for_roots = static_cast<Index>(order.size());
    for (std::size_t turn = order.size(); turn-- > 0;) {
      Index& end = parents[turn] == none ? end_for_roots : free_ends[parents[turn]];
      free_ends[turn] = end - 1;
      nodes[end - 1] = order[turn];
      if (sizes[turn] <= largest_twig)
        std::fill_n(shares_twig.begin() + (end - sizes[turn] + 1), sizes[turn] - 1, true);
      end -= sizes[turn];
    }
  }

  std::vector<Index> nodes;
  std::vector<bool> shares_twig;  ///< By turn, whether it is in one small subtree with the turn before.
};

/// Goes through the turns, and gives each to the open front or to a new one.
class FrontFinder {
 public:
  FrontFinder(const Pattern& graph, const std::vector<bool>& shares_twig, FrontTree& tree)
      : graph_(graph),
        tree_(tree),
        turn_of_(inverse(tree.nodes)),
        waiting_(graph.size(), none),
        is_in_front_(graph.size()) {
    for (Index turn = 0; turn < graph.size(); ++turn) {
      if (turn > 0 && !shares_twig[turn] && !(is_in_front_[turn] != 0 && joins(turn))) close();
      if (open_.pivots == 0 || shares_twig[turn]) add_rows_of(turn);
      adopt_children_of(turn);
      ++open_.pivots;
    }
    close();
  }

 private:
  void add_row(Index turn) {
    if (std::exchange(is_in_front_[turn], 1) == 0) rows_.push_back(turn);
  }

  void add_rows_of(Index turn) {
    add_row(turn);
    for (const Index neighbour : graph_.columns(tree_.nodes[turn])) {
      if (turn_of_[neighbour] > turn) add_row(turn_of_[neighbour]);
    }
    for (Index child = waiting_[turn]; child != none; child = tree_.fronts[child].next_sibling) {
      const Front& front = tree_.fronts[child];
      for (std::size_t row = front.pivots; row < front.size; ++row) add_row(tree_.turns[front.start + row]);
    }
  }

  /// Widens the open front for the turn, unless its earlier pivots would get too many zeros.
  bool joins(Index turn) {
    // Setting up a front costs as much as a few zeros, and a wide one is worked on faster, which repays a share of
    // them.
    constexpr std::size_t few_zeros = 8;
    constexpr std::size_t entries_for_zero = 16;
    const std::size_t before = rows_.size();
    add_rows_of(turn);
    const std::size_t zeros = zeros_ + (rows_.size() - before) * open_.pivots;
    if (zeros <= few_zeros + rows_.size() * open_.pivots / entries_for_zero) {
      zeros_ = zeros;
      return true;
    }
    for (; rows_.size() > before; rows_.pop_back()) is_in_front_[rows_.back()] = 0;
    return false;
  }

  void adopt_children_of(Index turn) {
    while (waiting_[turn] != none) {
      const Index number = waiting_[turn];
      Front& child = tree_.fronts[number];
      waiting_[turn] = std::exchange(child.next_sibling, std::exchange(open_.first_child, number));
      child.parent = static_cast<Index>(tree_.fronts.size());
    }
  }

  void close() {
    std::ranges::sort(rows_);
    for (const Index turn : rows_) is_in_front_[turn] = 0;
    open_.size = static_cast<Index>(rows_.size());
    open_.start = tree_.turns.size();
    if (open_.border() > 0)
      open_.next_sibling = std::exchange(waiting_[rows_[open_.pivots]], static_cast<Index>(tree_.fronts.size()));
    tree_.turns.insert(tree_.turns.end(), rows_.begin(), rows_.end());
    tree_.fronts.push_back(open_);
    open_ = {.first = open_.first + open_.pivots};
    rows_.clear();
    zeros_ = 0;
  }

  const Pattern& graph_;
  FrontTree& tree_;
  std::vector<Index> turn_of_;
  std::vector<Index> waiting_;  ///< By turn, the first of the closed fronts whose border begins there.
  std::vector<unsigned char> is_in_front_;
  Front open_;
  std::vector<Index> rows_;
  std::size_t zeros_ = 0;
};

}  // namespace

std::vector<Index> inverse(const std::vector<Index>& permutation) {
  std::vector<Index> places(permutation.size());
  for (Index i = 0; i < permutation.size(); ++i) places[permutation[i]] = i;
  return places;
}

FrontTree::FrontTree(const Pattern& graph, const std::vector<Index>& order) {
  Postorder postorder(order, parents_of(graph, order));
  nodes = std::move(postorder.nodes);
  const FrontFinder finder(graph, postorder.shares_twig, *this);
  parent_rows.resize(turns.size());
  for (const Front& front : fronts) {
    Index row = 0;
    for (std::size_t i = front.start + front.pivots; i < front.start + front.size; ++i) {
      while (turns[fronts[front.parent].start + row] != turns[i]) ++row;
      parent_rows[i] = row;
    }
  }
}

Index FrontTree::row_in(const Front& front, Index turn) const {
  if (turn < front.first + front.pivots) return turn - front.first;
  const std::span<const Index> rows = std::span(turns).subspan(front.start, front.size);
  return static_cast<Index>(std::ranges::lower_bound(rows, turn) - rows.begin());
}

}  // namespace archipel::linear
