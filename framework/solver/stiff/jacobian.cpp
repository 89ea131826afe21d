#include "solver/stiff/jacobian.hpp"

#include <cmath>
#include <limits>
#include <new>
#include <utility>

#include "solver/core/parallel.hpp"
#include "solver/stiff/partials.hpp"

namespace archipel {

Jacobian::Jacobian(Workspace& workspace, const std::vector<Expr>& functions, std::size_t most_summed)
    : patches_(workspace.description.patches()) {
  std::vector<Expr> fields;
  std::vector<Expr> values;
  const auto field_for = [&](const Expr& value) {
    values.push_back(value);
    return fields.emplace_back(workspace.program.field(value->rows));
  };
  const auto is_left_out = [&](const Expr& node) {
    return patches_ > most_summed && (node.is(Op::patch_sum) || node.is(Op::patch_min) || node.is(Op::patch_max));
  };
  std::unordered_map<Expr, std::size_t> numbers;
  const auto partials_in_fields = [&](const Expr& e) {
    std::vector<KeptPartial> partials;
    for (const auto& [node, slope] : partials_of(e)) {
      if (is_left_out(node)) continue;
      partials.push_back({node, field_for(slope), node.is(Op::state) ? 0 : numbers.at(node)});
    }
    return partials;
  };
  for (const Expr& node : operations_across_patches(functions)) {
    if (is_left_out(node)) continue;
    numbers.emplace(node, across_.size());
    across_.push_back({node.is(Op::link_sum) ? workspace.with_weights_in_field(node) : node, field_for(node[0]),
                       partials_in_fields(node[0])});
  }
  for (const Expr& function : functions) functions_.push_back(partials_in_fields(function));
  Block block;
  block.set(fields, workspace.lowered(values, workspace.probe()));
  differentiate_ = workspace.program.add(std::move(block), Use::seldom);
}

/// Follows the paths from a function to the states, with the slopes that one lane holds.
class Jacobian::ChainRule {
 public:
  ChainRule(const Jacobian& jacobian, const Lanes& lanes, std::size_t lane)
      : jacobian_(jacobian), lanes_(lanes), lane_(lane) {
    for (const Across& across : jacobian.across_) extremes_.push_back(extreme_of(across));
  }

  /// Calls add(column, slope) for each path from a row of the matrix. Which columns they reach never changes.
  template <class Add>
  void follow(std::size_t row, const Add& add) const {
    within_patch(jacobian_.functions_[row / jacobian_.patches_], row % jacobian_.patches_, 1, add);
  }

 private:
  /// The patch whose value a minimum or a maximum takes.
  [[nodiscard]] std::size_t extreme_of(const Across& across) const {
    const bool is_least = across.node.is(Op::patch_min);
    if (!is_least && !across.node.is(Op::patch_max)) return 0;
    const Rows values = lanes_.rows(across.argument, lane_);
    std::size_t extreme = 0;
    for (std::size_t patch = 0; patch < jacobian_.patches_; ++patch) {
      if (is_least ? values[patch] < values[extreme] : values[patch] > values[extreme]) extreme = patch;
    }
    return extreme;
  }

  template <class Add>
  void within_patch(const std::vector<KeptPartial>& partials, std::size_t patch, double factor, const Add& add) const {
    for (const auto& [by, field, across] : partials) {
      const double own = lanes_.rows(field, lane_)[patch];
      const double slope = std::isfinite(own) ? factor * own : 0;
      if (by.is(Op::state)) {
        add(static_cast<Matrix::StorageIndex>(by->index * jacobian_.patches_ + patch), slope);
      } else {
        across_patches(across, patch, slope, add);
      }
    }
  }

  template <class Add>
  void across_patches(std::size_t which, std::size_t patch, double factor, const Add& add) const {
    const Expr& node = jacobian_.across_[which].node;
    const std::vector<KeptPartial>& partials = jacobian_.across_[which].partials;
    if (node.is(Op::link_sum)) {
      const auto& inflows = node->as<Inflows>();
      const WeightsOfSum weights(node, lanes_, lane_);
      for (std::size_t k = inflows.starts[patch]; k < inflows.starts[patch + 1]; ++k)
        within_patch(partials, inflows.sources[k], factor * weights[k], add);
    } else if (node.is(Op::at_patch)) {
      within_patch(partials, node->index, factor, add);
    } else {
      for (std::size_t other = 0; other < jacobian_.patches_; ++other)
        within_patch(partials, other, node.is(Op::patch_sum) || other == extremes_[which] ? factor : 0, add);
    }
  }

  const Jacobian& jacobian_;
  const Lanes& lanes_;
  std::size_t lane_;
  std::vector<std::size_t> extremes_;
};

void Jacobian::find_pattern(const ChainRule& chain_rule) const {
  using Columns = std::vector<Matrix::StorageIndex>;
  const std::size_t size = functions_.size() * patches_;
  row_starts_.assign(size + 1, 0);
  std::vector<Columns> blocks(size / block_length + 1);
  for_each_block(size, [&](std::size_t first, std::size_t end) {
    Columns row_columns;
    Columns block;
    for (std::size_t row = first; row < end; ++row) {
      row_columns.assign(1, static_cast<Matrix::StorageIndex>(row));
      chain_rule.follow(row, [&](Matrix::StorageIndex column, double /*slope*/) { row_columns.push_back(column); });
      std::ranges::sort(row_columns);
      row_columns.erase(std::unique(row_columns.begin(), row_columns.end()), row_columns.end());
      block.insert(block.end(), row_columns.begin(), row_columns.end());
      row_starts_[row + 1] = static_cast<Matrix::StorageIndex>(row_columns.size());
    }
    blocks[first / block_length] = std::move(block);
  });
  columns_.clear();
  for (const Columns& block : blocks) columns_.insert(columns_.end(), block.begin(), block.end());
  if (std::cmp_greater(columns_.size(), std::numeric_limits<Matrix::StorageIndex>::max() / 2)) throw std::bad_alloc();
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
}

Jacobian::Matrix Jacobian::at_probe(Runs& runs, std::size_t lane) const {
  runs.lanes.run(differentiate_, only(lane));
  const ChainRule chain_rule(*this, runs.lanes, lane);
  std::call_once(has_pattern_, [&] { find_pattern(chain_rule); });
  const std::size_t size = row_starts_.size() - 1;
  Matrix matrix(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  matrix.resizeNonZeros(std::ssize(columns_));
  std::ranges::copy(row_starts_, matrix.outerIndexPtr());
  for_each_block(size, [&](std::size_t first, std::size_t end) {
    const Matrix::StorageIndex* const columns = columns_.data();
    double* const values = matrix.valuePtr();
    std::copy(columns + row_starts_[first], columns + row_starts_[end], matrix.innerIndexPtr() + row_starts_[first]);
    std::fill(values + row_starts_[first], values + row_starts_[end], 0.0);
    for (std::size_t row = first; row < end; ++row) {
      chain_rule.follow(row, [&](Matrix::StorageIndex column, double slope) {
        values[std::lower_bound(columns + row_starts_[row], columns + row_starts_[row + 1], column) - columns] += slope;
      });
    }
  });
  return matrix;
}

}  // namespace archipel
