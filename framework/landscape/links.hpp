#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

struct Link {
  std::uint32_t from;
  std::uint32_t to;
  double weight;
};

/// A weighted, directed graph on the patches.
class Links {
 public:
  /// Repeated links add up and a weight of 0 is no link. The order in which they are given does not matter.
  Links(std::size_t patches, std::vector<Link> links);

  [[nodiscard]] std::size_t count() const { return shares_->sources.size(); }
  /// The links into each patch, each with its share of all the weight that leaves its source.
  [[nodiscard]] const std::shared_ptr<const Inflows>& shares() const { return shares_; }
  /// The total weight of the links out of each patch.
  [[nodiscard]] const Expr& outgoing() const { return outgoing_; }
  /// The patches with no link out.
  [[nodiscard]] const std::vector<std::size_t>& dead_ends() const { return dead_ends_; }

 private:
  std::shared_ptr<const Inflows> shares_;
  Expr outgoing_;
  std::vector<std::size_t> dead_ends_;
};

/// Patches in rows and columns, numbered row by row. A chain is one row, and a ring is one row that wraps.
struct Lattice {
  std::size_t rows = 1;
  std::size_t columns = 1;
  bool diagonals = false;
  bool wraps = false;

  /// Both ways between neighbours, with weight 1. Neighbours by two routes have one link, and no patch is its own.
  [[nodiscard]] Links links() const;
};

}  // namespace archipel
