// Walking and rebuilding expressions. Each visits a shared node once.
#pragma once

#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include "expression/expr.hpp"
#include "expression/node_map.hpp"

namespace archipel {

/// Every node under the roots, arguments before their users. The walk does not enter a node for which `stop` holds.
std::vector<Expr> nodes_of(const std::vector<Expr>& roots, const std::function<bool(const Expr&)>& stop = {});

bool contains(const Expr& whole, const std::function<bool(const Expr&)>& test);

/// Maps expressions by a rule. Where the rule gives nothing, the node is rebuilt from its mapped arguments.
class Rewriter {
 public:
  using Rule = std::function<std::optional<Expr>(const Expr&, Rewriter&)>;

  explicit Rewriter(Rule rule = {}) : rule_(std::move(rule)) {}

  /// Maps `from` to `to`, whatever the rule says.
  Rewriter& replace(const Expr& from, const Expr& to);
  Rewriter& replace(const std::vector<Expr>& from, const std::vector<Expr>& to);

  Expr operator()(const Expr& e);
  std::vector<Expr> operator()(const std::vector<Expr>& all);

  /// The same operation on the mapped arguments.
  Expr rebuilt(const Expr& e);

 private:
  Rule rule_;
  NodeMap<Expr> done_;
};

/// The same operation on other arguments.
Expr with_args(const Expr& e, std::vector<Expr> args);

/// Writes out names and sums over species, as one species sees them, and simplifies.
class Expander {
 public:
  explicit Expander(std::size_t species) : done_(species + 1) {}
  Expr operator()(const Expr& e, std::size_t species = 0) { return expand(e, species, species); }
  [[nodiscard]] std::size_t species() const { return done_.size() - 1; }

 private:
  Expr expand(const Expr& e, std::size_t outer, std::size_t inner);
  std::optional<Expr> as_long_sum(const Expr& e, std::size_t outer, std::size_t inner);
  Expr sum_over_species(const Expr& term, std::size_t outer);
  std::optional<Expr> as_weighted_sum(const Expr& term, std::size_t outer);

  std::vector<std::unordered_map<Expr, Expr>> done_;  ///< For each species, then for what is the same for all.
  std::unordered_map<Expr, Expr> done_for_pair_;
};

}  // namespace archipel
