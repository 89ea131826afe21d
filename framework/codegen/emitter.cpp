#include "codegen/emitter.hpp"

#include <array>
#include <limits>

#include "random/counts.hpp"
#include "random/gamma.hpp"

namespace archipel {

double ask_host(const Node& node, const void* context, const double* args, std::size_t stride, std::size_t lane,
                std::size_t row) {
  if (node.op == Op::lookup) return node.as<StepFunction>()(*args);
  if (node.op == Op::element) return node.as<Elements>()(*args);
  std::array<double, most_host_args> own{};
  for (std::size_t i = 0; i < node.args.size(); ++i) own[i] = args[i * stride];
  if (!is_drawn_on_host(node.op)) return node.as<Callback>().function(context, node.index, lane, row, own.data());
  draw_on_host(node, own.data(), 1);
  return own.front();
}

void draw_on_host(const Node& node, double* args, std::size_t size) {
  if (node.op == Op::binomial) {
    draw_binomial({args, size}, args + size, args + 2 * size);
  } else if (node.op == Op::poisson) {
    draw_poisson({args, size}, args + size);
  } else {
    draw_log_gamma({args, size}, args + size);
  }
}

double neutral(Op reduction) {
  if (reduction == Op::patch_sum) return -0.0;
  return reduction == Op::patch_min ? std::numeric_limits<double>::quiet_NaN()
                                    : -std::numeric_limits<double>::infinity();
}

Emitter::Value Emitter::sum_with_weights(const Expr& node, std::size_t part) {
  const auto with_term = [&](std::size_t i, Value sum) {
    return ir_.apply(Op::multiply_add, {ir_.constant(node->as<Weights>()[i]), values_.at(node[i])[part], sum});
  };
  const std::size_t dealt = node->args.size() - node->args.size() % PartialSums::count;
  Values sums(PartialSums::count, ir_.constant(0));
  for (std::size_t i = 0; i < dealt; ++i) sums[i % sums.size()] = with_term(i, sums[i % sums.size()]);
  Value total = PartialSums::total(ir_, sums);
  for (std::size_t i = dealt; i < node->args.size(); ++i) total = with_term(i, total);
  return total;
}

Emitter::Values Emitter::compute(const Expr& node) {
  if (node.is(Op::weighted_sum)) return each_part([&](std::size_t part) { return sum_with_weights(node, part); });
  if (node.is(Op::constant)) return each_part([&](std::size_t /*part*/) { return ir_.constant(node->value); });
  using Kind = OpTraits::Kind;
  const Kind kind = traits_of(node->op).kind;
  if (kind != Kind::arithmetic && kind != Kind::estimate && kind != Kind::random) return fetch(node);
  std::vector<Values> args(shape_.depth);
  for (std::size_t part = 0; part < shape_.depth; ++part) {
    for (const Expr& arg : node->args) args[part].push_back(values_.at(arg)[part]);
  }
  if (kind == Kind::random) return ir_.draw(node->op, ir_.whole(node->index), args);
  return each_part([&](std::size_t part) { return ir_.apply(node->op, args[part]); });
}

void Emitter::require(const std::vector<Expr>& roots) {
  for (const Expr& node :
       nodes_of(roots, [&](const Expr& e) { return values_.contains(e) || is_across_rows(e->op); })) {
    if (!values_.contains(node)) values_[node] = compute(node);
  }
}

void Emitter::emit_row(const Pass& pass) {
  for (const Expr& node : pass.loaded)
    values_[node] = each_part([&](std::size_t part) { return ir_.load(kept_address(node, part)); });
  for (const Expr& node : pass.computed) values_[node] = compute(node);
  for (const Expr& node : pass.kept) {
    for (std::size_t part = 0; part < shape_.depth; ++part) ir_.store(values_.at(node)[part], kept_address(node, part));
  }
  for (const auto& [field, value] : pass.assignments) assign(field, values_.at(value));
}

void Emitter::finish(const Block& block) {
  std::vector<Expr> roots;
  for (const auto& [field, value] : block.assignments) {
    if (!field.by_patch()) roots.push_back(value);
  }
  for (const auto& [flag, condition] : block.marks) roots.push_back(condition);
  require(roots);
  for (const auto& [field, value] : block.assignments) {
    if (!field.by_patch()) assign(field, values_.at(value));
  }
  for (const auto& [flag, condition] : block.marks) mark(flag, values_.at(condition));
}

}  // namespace archipel
