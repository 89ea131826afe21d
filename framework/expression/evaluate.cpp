#include "expression/evaluate.hpp"

#include <algorithm>
#include <cmath>

#include "expression/rewrite.hpp"

namespace archipel {

double reduced(Op op, double so_far, double next) {
  if (op == Op::patch_sum) return so_far + next;
  if (op == Op::patch_max) return calculate(Op::max, so_far, next, 0);
  return std::isnan(so_far) || next < so_far ? next : so_far;
}

Evaluator::Evaluator(const Expr& e) {
  NodeNumbers position;
  std::vector<std::size_t> last_user;
  for (const Expr& node : nodes_of({e})) {
    Step step{node, {}, {}, {}};
    for (const Expr& arg : node->args) {
      step.args.push_back(position.find(arg));
      last_user[step.args.back()] = steps_.size();
    }
    position.add(node);
    last_user.push_back(0);
    steps_.push_back(std::move(step));
  }
  constexpr std::size_t worth_freeing = 4096;
  for (std::size_t i = 0; i + 1 < steps_.size(); ++i) {
    if (steps_[i].node->rows > worth_freeing) steps_[last_user[i]].last_use_of.push_back(i);
  }
}

std::span<const double> Evaluator::operator()(const Leaves& leaves) {
  for (Step& step : steps_) {
    step.values.resize(std::max<std::size_t>(step.node->rows, 1));
    for (std::size_t row = 0; row < step.values.size(); ++row) step.values[row] = value(step, row, leaves);
    for (const std::size_t used : step.last_use_of) steps_[used].values = std::vector<double>();
  }
  return steps_.back().values;
}

double Evaluator::argument(const Step& step, std::size_t which, std::size_t row) const {
  if (which >= step.args.size()) return 0;
  const std::vector<double>& values = steps_[step.args[which]].values;
  return values[values.size() == 1 ? 0 : row];
}

double Evaluator::value(const Step& step, std::size_t row, const Leaves& leaves) const {
  const Node& node = *step.node;
  switch (node.op) {
    case Op::constant: return node.value;
    case Op::column: return node.as<Column>()[row];
    case Op::lookup: return node.as<StepFunction>()(argument(step, 0, row));
    case Op::element: return node.as<Elements>()(argument(step, 0, row));
    case Op::at_patch: return argument(step, 0, node.index);
    case Op::weighted_sum: {
      double sum = 0;
      for (std::size_t i = 0; i < step.args.size(); ++i) sum += node.as<Weights>()[i] * argument(step, i, row);
      return sum;
    }
    case Op::link_sum: {
      const auto& inflows = node.as<Inflows>();
      double sum = 0;
      for (std::size_t k = inflows.starts[row]; k < inflows.starts[row + 1]; ++k) {
        sum += inflows.weights[k] * argument(step, 0, inflows.sources[k]);
      }
      return sum;
    }
    case Op::patch_sum:
    case Op::patch_min:
    case Op::patch_max: {
      double result = argument(step, 0, 0);
      for (std::size_t i = 1; i < node.index; ++i) result = reduced(node.op, result, argument(step, 0, i));
      return result;
    }
    default:
      if (node.args.empty()) return leaves(node, row);
      return calculate(node.op, argument(step, 0, row), argument(step, 1, row), argument(step, 2, row));
  }
}

}  // namespace archipel
