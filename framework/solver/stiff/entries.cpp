#include "solver/stiff/entries.hpp"

#include <algorithm>
#include <unordered_map>

#include "solver/stiff/partials.hpp"

namespace archipel {
namespace {

/// Follows the chain rule through the operations across patches.
class Chain {
 public:
  using Partials = std::function<std::vector<Partial>(const Expr& e, const Expr& weight)>;
  using Gradient = ExprMatrix::value_type;

  Chain(const std::vector<Expr>& rates, std::size_t patches, Partials partials_of, WeightOfLink weight_of,
        std::size_t most_entries)
      : rates_(rates),
        is_coupled_(couples_patches(rates)),
        patches_(is_coupled_ ? patches : 1),
        partials_of_(std::move(partials_of)),
        weight_of_(std::move(weight_of)),
        most_entries_(most_entries) {}

  std::optional<ExprMatrix> matrix() {
    for (const Expr& node : operations_across_patches(rates_)) {
      if (!add_across(node)) return std::nullopt;
    }
    ExprMatrix rows;
    std::size_t entries = 0;
    for (const Expr& rate : rates_) {
      const std::vector<Partial> partials = partials_of_(rate, 1.0);
      for (std::size_t patch = 0; patch < patches_; ++patch) {
        add(rows.emplace_back(), partials, patch, 1.0);
        entries += rows.back().size();
        if (entries > most_entries_) return std::nullopt;
      }
    }
    return rows;
  }

 private:
  /// Adds the gradient of an expression in one patch, times a weight.
  void add(Gradient& to, const std::vector<Partial>& partials, std::size_t patch, const Expr& weight) const {
    for (const auto& [by, slopes] : partials) {
      const Expr slope = weight * (is_coupled_ ? in_row(slopes, patch) : slopes);
      if (by.is(Op::state)) {
        Expr& entry = to[by->index * patches_ + patch];
        entry = entry + slope;
      } else {
        for (const auto& [column, inner] : across_.at(by)[by.by_patch() ? patch : 0])
          to[column] = multiply_add(slope, inner, to[column]);
      }
    }
  }

  bool add_across(const Expr& node) {
    const std::vector<Partial> partials = partials_of_(node[0], share_in(node));
    ExprMatrix& rows = across_[node];
    rows.resize(node.by_patch() ? patches_ : 1);
    if (node.is(Op::at_patch)) {
      add(rows.front(), partials, node->index, 1.0);
    } else if (!node.is(Op::link_sum)) {
      for (std::size_t patch = 0; patch < patches_; ++patch) add(rows.front(), partials, patch, 1.0);
    } else {
      const auto& inflows = node->as<Inflows>();
      if (inflows.sources.size() > most_entries_) return false;
      for (std::size_t patch = 0; patch < patches_; ++patch) {
        for (std::size_t k = inflows.starts[patch]; k < inflows.starts[patch + 1]; ++k)
          add(rows[patch], partials, inflows.sources[k], inflows.varying ? weight_of_(node, k) : inflows.weights[k]);
      }
    }
    return true;
  }

  const std::vector<Expr>& rates_;
  bool is_coupled_;
  std::size_t patches_;
  Partials partials_of_;
  WeightOfLink weight_of_;
  std::size_t most_entries_;
  std::unordered_map<Expr, ExprMatrix> across_;
};

}  // namespace

bool couples_patches(const std::vector<Expr>& rates) { return !operations_across_patches(rates).empty(); }

std::optional<ExprMatrix> jacobian_pattern(const std::vector<Expr>& rates, std::size_t patches,
                                           std::size_t most_entries) {
  const auto ones = [](const Expr& e, const Expr& /*weight*/) {
    std::vector<Partial> partials;
    for (const Expr& variable : variables_of(e)) partials.push_back({variable, 1.0});
    return partials;
  };
  const auto one = [](const Expr& /*sum*/, std::size_t /*link*/) { return Expr(1.0); };
  return Chain(rates, patches, ones, one, most_entries).matrix();
}

ExprMatrix jacobian_entries(const std::vector<Expr>& rates, std::size_t patches,
                            const std::function<Expr(const Expr&)>& in_field, const WeightOfLink& weight_of) {
  const auto in_fields = [&](const Expr& e, const Expr& weight) {
    std::vector<Partial> partials = partials_of(e);
    for (Partial& partial : partials) partial.slope = in_field(weight * partial.slope);
    return partials;
  };
  return Chain(rates, patches, in_fields, weight_of, SIZE_MAX).matrix().value_or(ExprMatrix());
}

Expr in_row(const Expr& e, std::size_t row) {
  if (!e.by_patch()) return e;
  return e.is(Op::column) ? e->as<Column>()[row] : symbol(Op::field, e->index + row, 0);
}

}  // namespace archipel
