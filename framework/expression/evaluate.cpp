#include "expression/evaluate.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "expression/link_weights.hpp"
#include "expression/rewrite.hpp"

namespace archipel {

double reduced(Op op, double so_far, double next) {
  if (op == Op::patch_sum) return so_far + next;
  if (op == Op::patch_max) return calculate(Op::max, so_far, next, 0);
  return std::isnan(so_far) || next < so_far ? next : so_far;
}

Evaluator::Evaluator(const std::vector<Expr>& all) {
  NodeNumbers position;
  std::vector<std::size_t> last_user;
  for (const Expr& node : nodes_of(all)) {
    Step step{node, {}, {}, {}};
    for (const Expr& arg : node->args) {
      step.args.push_back(position.find(arg));
      last_user[step.args.back()] = steps_.size();
    }
    position.add(node);
    last_user.push_back(0);
    steps_.push_back(std::move(step));
  }
  // The first step uses no other, so 0 marks a value that is kept.
  for (const Expr& root : all) last_user[roots_.emplace_back(position.find(root))] = 0;
  constexpr std::size_t worth_freeing = 4096;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (steps_[i].node->rows > worth_freeing && last_user[i] != 0) steps_[last_user[i]].last_use_of.push_back(i);
  }
}

std::span<const double> Evaluator::operator()(const Leaves& leaves) {
  for (Step& step : steps_) {
    step.values.resize(std::max<std::size_t>(step.node->rows, 1));
    work_out(step, leaves);
    for (const std::size_t used : step.last_use_of) steps_[used].values = std::vector<double>();
  }
  return roots_.empty() ? std::span<const double>() : values_of(0);
}

double Evaluator::argument(const Step& step, std::size_t which, std::size_t row) const {
  if (which >= step.args.size()) return 0;
  const std::vector<double>& values = steps_[step.args[which]].values;
  return values[values.size() == 1 ? 0 : row];
}

void Evaluator::work_out(Step& step, const Leaves& leaves) const {
  const Node& node = *step.node;
  if (node.op == Op::link_sum) return sum_links(step);
  if (is_arithmetic(node.op)) return calculate_rows(step);
  const bool is_given = node.args.empty() && node.op != Op::constant && node.op != Op::column;
  for (std::size_t row = 0; row < step.values.size(); ++row)
    step.values[row] = is_given ? leaves(node, row) : value(step, row);
}

void Evaluator::calculate_rows(Step& step) const {
  static constexpr double absent = 0;
  std::array<const double*, 3> x{&absent, &absent, &absent};
  std::array<std::size_t, 3> strides{};
  for (std::size_t i = 0; i < step.args.size(); ++i) {
    x.at(i) = steps_[step.args[i]].values.data();
    strides.at(i) = steps_[step.args[i]].values.size() == 1 ? 0 : 1;
  }
  const auto each_row = [&](const auto& function) {
    for (std::size_t row = 0; row < step.values.size(); ++row)
      step.values[row] = function(x[0][row * strides[0]], x[1][row * strides[1]], x[2][row * strides[2]]);
  };
  // The commonest operations take less time than a call.
  switch (step.node->op) {
    case Op::add: return each_row([](double a, double b, double /*c*/) { return a + b; });
    case Op::multiply: return each_row([](double a, double b, double /*c*/) { return a * b; });
    case Op::divide: return each_row([](double a, double b, double /*c*/) { return a / b; });
    case Op::negate: return each_row([](double a, double /*b*/, double /*c*/) { return -a; });
    default: return each_row(traits_of(step.node->op).value);
  }
}

void Evaluator::sum_links(Step& step) const {
  const auto& inflows = step.node->as<Inflows>();
  std::vector<double> parameters;
  for (std::size_t i = 1; i < step.args.size(); ++i) parameters.push_back(argument(step, i, 0));
  const std::shared_ptr<const Column> varying = inflows.varying ? inflows.varying->at(parameters) : nullptr;
  const Column& weights = varying ? *varying : inflows.weights;
  for (std::size_t row = 0; row < step.values.size(); ++row) {
    double sum = 0;
    for (std::size_t k = inflows.starts[row]; k < inflows.starts[row + 1]; ++k)
      sum += weights[k] * argument(step, 0, inflows.sources[k]);
    step.values[row] = sum;
  }
}

double Evaluator::value(const Step& step, std::size_t row) const {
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
    case Op::patch_sum:
    case Op::patch_min:
    case Op::patch_max: {
      double result = argument(step, 0, 0);
      for (std::size_t i = 1; i < node.index; ++i) result = reduced(node.op, result, argument(step, 0, i));
      return result;
    }
    default: return calculate(node.op, argument(step, 0, row), argument(step, 1, row), argument(step, 2, row));
  }
}

}  // namespace archipel
