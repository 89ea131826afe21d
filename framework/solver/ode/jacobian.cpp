#include "solver/ode/jacobian.hpp"

#include <cmath>

#include "expression/calculus.hpp"

namespace archipel {
namespace {

bool is_variable(const Expr& e) { return e.is(Op::state) || (is_across_rows(e->op) && e.varies(with_state)); }

bool is_opaque(const Expr& e) { return e.is(Op::delay) || !e.varies(with_state); }

}  // namespace

Jacobian::Jacobian(Workspace& workspace, const std::vector<Expr>& functions, std::size_t most_summed)
    : patches_(workspace.description.patches()), most_summed_(most_summed) {
  std::vector<Expr> fields;
  std::vector<Expr> values;
  const auto field_for = [&](const Expr& value) {
    values.push_back(value);
    return fields.emplace_back(workspace.program.field(value->rows));
  };
  const auto partials_of = [&](const Expr& e) {
    std::vector<Partial> partials;
    for (const Expr& node : nodes_of({e}, [](const Expr& part) { return is_variable(part) || is_opaque(part); })) {
      const Expr slope = is_variable(node) ? derivative(e, node) : 0.0;
      if (slope != 0.0) partials.push_back({node, field_for(slope)});
    }
    return partials;
  };
  for (const Expr& node : nodes_of(functions, is_opaque)) {
    if (is_variable(node) && !node.is(Op::state)) across_.push_back({node, field_for(node[0]), partials_of(node[0])});
  }
  for (const Expr& function : functions) functions_.push_back(partials_of(function));
  Block block;
  block.set(fields, workspace.lowered(values, workspace.probe()));
  differentiate_ = workspace.program.add(std::move(block), Use::seldom);
}

Jacobian::Gradient Jacobian::gradient(const std::vector<Partial>& partials, const Gradients& known, const Lanes& lanes,
                                      std::size_t lane, std::size_t row) const {
  Gradient result;
  for (const auto& [by, field] : partials) {
    const double slope = std::isfinite(lanes.rows(field, lane)[row]) ? lanes.rows(field, lane)[row] : 0;
    if (by.is(Op::state)) {
      result.emplace_back(by->index * patches_ + row, slope);
    } else {
      for (const auto& [entry, inner] : known.at(by)[by.by_patch() ? row : 0])
        result.emplace_back(entry, slope * inner);
    }
  }
  return result;
}

std::vector<Jacobian::Gradient> Jacobian::gradients(const Across& across, const Gradients& known, const Lanes& lanes,
                                                    std::size_t lane) const {
  const Expr& node = across.node;
  std::vector<Gradient> result(node.by_patch() ? patches_ : 1);
  const auto add = [&](std::size_t to, std::size_t from, double weight) {
    for (const auto& [entry, slope] : gradient(across.partials, known, lanes, lane, from))
      result[to].emplace_back(entry, weight * slope);
  };
  if (node.is(Op::link_sum)) {
    const auto& inflows = node->as<Inflows>();
    for (std::size_t row = 0; row < patches_; ++row) {
      for (std::size_t k = inflows.starts[row]; k < inflows.starts[row + 1]; ++k)
        add(row, inflows.sources[k], inflows.weights[k]);
    }
  } else if (node.is(Op::at_patch)) {
    add(0, node->index, 1);
  } else if (patches_ <= most_summed_) {
    const Rows values = lanes.rows(across.argument, lane);
    std::size_t extreme = 0;
    for (std::size_t row = 0; row < patches_; ++row) {
      if (node.is(Op::patch_min) ? values[row] < values[extreme] : values[row] > values[extreme]) extreme = row;
    }
    for (std::size_t row = 0; row < patches_; ++row) add(0, row, node.is(Op::patch_sum) || row == extreme ? 1 : 0);
  }
  return result;
}

Jacobian::Matrix Jacobian::at_probe(Runs& runs, std::size_t lane) const {
  runs.lanes.run(differentiate_, only(lane));
  Gradients known;
  for (const Across& across : across_) known.emplace(across.node, gradients(across, known, runs.lanes, lane));
  const std::size_t size = functions_.size() * patches_;
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t i = 0; i < size; ++i) {
    entries.emplace_back(i, i, 0.0);
    for (const auto& [j, slope] : gradient(functions_[i / patches_], known, runs.lanes, lane, i % patches_))
      entries.emplace_back(i, j, slope);
  }
  Matrix matrix(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace archipel
