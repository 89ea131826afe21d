#include "solver/linear/ordering.hpp"

#include <camd.h>

#include <array>
#include <limits>
#include <new>

#include "solver/core/parallel.hpp"

namespace archipel::linear {
namespace {

/// Minimum degree orders a piece of this size as well as further cuts would.
constexpr std::size_t largest_uncut = 200;

/// Cuts a graph into ever smaller pieces. In each round, every piece loses a separator that parts the rest in two.
class Dissection {
 public:
  explicit Dissection(const Pattern& graph)
      : graph_(graph), cut_in_(graph.size()), seen_in_(graph.size()), levels_(graph.size()) {
    while (cut_each_piece()) ++round_;
  }

  /// By node: 0 within the last pieces, and then the separators from the last to the first. Empty if there are none.
  [[nodiscard]] std::vector<int> stages() const {
    std::vector<int> stages;
    if (round_ == 1) return stages;
    for (const Index round : cut_in_) stages.push_back(round == 0 ? 0 : static_cast<int>(round_ - round));
    return stages;
  }

 private:
  static constexpr Index never_again = std::numeric_limits<Index>::max();

  bool cut_each_piece() {
    const Index earlier_searches = searches_;
    bool has_cut = false;
    for (Index node = 0; node < graph_.size(); ++node) {
      if (seen_in_[node] > earlier_searches) continue;
      search_from(node);
      if (piece_.size() > largest_uncut && cut_piece()) {
        has_cut = true;
      } else {
        for (const Index member : piece_) seen_in_[member] = never_again;
      }
    }
    return has_cut;
  }

  /// Lists the node's piece by the distance from it.
  void search_from(Index start) {
    piece_.assign(1, start);
    seen_in_[start] = ++searches_;
    levels_[start] = 0;
    for (std::size_t next = 0; next < piece_.size(); ++next) {
      const Index level = levels_[piece_[next]] + 1;
      for (const Index neighbour : graph_.columns(piece_[next])) {
        if (seen_in_[neighbour] >= searches_) continue;
        seen_in_[neighbour] = searches_;
        levels_[neighbour] = level;
        piece_.push_back(neighbour);
      }
    }
  }

  bool cut_piece() {
    search_from(piece_.back());  // From a far end, the levels are many and so they are thin.
    const std::span<const Index> level = best_level();
    for (const Index node : level) {
      const auto is_beyond = [&](Index other) {
        return seen_in_[other] == searches_ && levels_[other] > levels_[node];
      };
      if (std::ranges::none_of(graph_.columns(node), is_beyond)) continue;
      cut_in_[node] = round_;
      seen_in_[node] = never_again;
    }
    return !level.empty();
  }

  /// The one that parts the most pairs of nodes for its size. Empty if none will do.
  [[nodiscard]] std::span<const Index> best_level() const {
    // Each side must have this share of the piece, so that the rounds are few.
    constexpr double least_side = 0.2;
    std::span<const Index> best;
    double most_pairs = 0;
    for (std::size_t first = 0, end = 0; first < piece_.size(); first = end) {
      while (end < piece_.size() && levels_[piece_[end]] == levels_[piece_[first]]) ++end;
      const auto before = static_cast<double>(first);
      const auto after = static_cast<double>(piece_.size() - end);
      const double pairs = before * after / static_cast<double>(end - first);
      if (pairs <= most_pairs || std::min(before, after) < least_side * static_cast<double>(piece_.size())) continue;
      most_pairs = pairs;
      best = std::span(piece_).subspan(first, end - first);
    }
    return best;
  }

  Pattern graph_;
  std::vector<Index> cut_in_;   ///< The round, or 0.
  std::vector<Index> seen_in_;  ///< The last search that reached the node.
  std::vector<Index> levels_;
  std::vector<Index> piece_;
  Index round_ = 1;
  Index searches_ = 0;
};

/// All nodes of a stage come before those of the next. There may be no stages.
Ordering by_minimum_degree(const SparseMatrix& graph, const std::vector<int>& stages) {
  Ordering ordering{std::vector<Index>(Pattern(graph).size())};
  std::array<double, CAMD_INFO> counts{};
  // CAMD refuses a null pointer, which Eigen may give for a matrix without entries.
  const int unread = 0;
  const int* const columns = graph.nonZeros() > 0 ? graph.innerIndexPtr() : &unread;
  if (camd_order(static_cast<int>(graph.rows()), graph.outerIndexPtr(), columns,
                 reinterpret_cast<int*>(ordering.nodes.data()), nullptr, counts.data(),
                 stages.empty() ? nullptr : stages.data()) < CAMD_OK)
    throw std::bad_alloc();
  ordering.entries = 2 * counts[CAMD_LNZ] + static_cast<double>(graph.rows());
  ordering.work = counts[CAMD_NMULTSUBS_LU];
  return ordering;
}

}  // namespace

Ordering ordering_of(const SparseMatrix& graph) {
  if (Pattern(graph).size() <= largest_uncut) return by_minimum_degree(graph, {});
  Ordering plain;
  Ordering dissected;
  for_each_part(2, [&](std::size_t part) {
    if (part == 0) {
      plain = by_minimum_degree(graph, {});
    } else if (const std::vector<int> stages = Dissection(Pattern(graph)).stages(); !stages.empty()) {
      dissected = by_minimum_degree(graph, stages);
    }
  });
  if (!dissected.nodes.empty() && dissected.work < plain.work) return dissected;
  return plain;
}

}  // namespace archipel::linear
