// The functions of a kernel along rows.
#include <fmt/format.h>

#include <algorithm>

#include "codegen/along_rows.hpp"
#include "codegen/emitter.hpp"

namespace archipel {
namespace {

void ask_host_in_rows(const Node* node, const void* context, double* args, std::size_t width, std::size_t row) {
  if (is_drawn_on_host(node->op)) return draw_on_host(*node, args, width);
  for (std::size_t i = 0; i < width; ++i) args[i] = ask_host(*node, context, args + i, width, 0, row + i);
}

}  // namespace

/// Writes `function(memory, scratch, own memory, rows, context)`. For a pass, the low half of `rows` is the first and
/// the high half the end. For the single values it is the address of the flags.
class RowKernel::Writer : Emitter {
 public:
  Writer(Ir& ir, const RowKernel& kernel, std::size_t stage)
      : Emitter(ir, kernel.shape_, kernel.plan_),
        kernel_(kernel),
        stage_(kernel.stages_[stage]),
        parameters_(ir.begin_function(fmt::format("{}_{}", kernel.name_, stage).c_str())),
        rows_(shape_.depth, ir.whole(0)) {
    stage < plan_.passes.size() ? emit(plan_.passes[stage]) : finish(kernel.block_);
    ir.end_function();
  }

 private:
  Value element(Value base, std::size_t first, Value row) {
    return ir_.affine(base, row, sizeof(double), first * sizeof(double));
  }
  Value own(std::size_t at) { return element(parameters_[2], at, ir_.whole(0)); }
  Value kept_address(const Expr& node, std::size_t part) override { return element(origins_.at(node), 0, rows_[part]); }

  // A register that would reach past the end moves back instead, and the rows that it sees again are left out.
  void emit(const Pass& pass) {
    require(pass.shared);
    first_ = ir_.bits(parameters_[3], ir_.whole(0), 32);
    Value end = ir_.bits(parameters_[3], ir_.whole(32), 32);
    for (std::size_t i = 0; i < stage_.values.size(); ++i) {
      origins_[stage_.values[i]] =
          ir_.difference(ir_.load_whole(own(kernel_.address_at(stage_, i))), element(ir_.whole(0), 0, first_));
    }
    Value last = ir_.difference(end, ir_.whole(shape_.width));
    Values totals;
    for (const Expr& node : stage_.reductions)
      totals.insert(totals.end(), shape_.depth, ir_.constant(neutral(node->op)));
    totals = ir_.loop(
        first_, end, totals,
        [&](Value row, Values so_far) {
          active_ = each_part([&](std::size_t part) {
            Value wanted = ir_.affine(row, ir_.whole(part), shape_.width);
            rows_[part] = ir_.least(wanted, last);
            return ir_.truths_from(ir_.difference(wanted, rows_[part]));
          });
          emit_row(pass);
          for (std::size_t i = 0; i < so_far.size(); ++i) {
            const Expr& node = stage_.reductions[i / shape_.depth];
            so_far[i] = ir_.apply(Op::choose,
                                  {active_[i % shape_.depth],
                                   ir_.reduce(node->op, so_far[i], values_.at(node[0])[i % shape_.depth]), so_far[i]});
          }
          return so_far;
        },
        kernel_.span());
    for (std::size_t i = 0; i < totals.size(); ++i) ir_.store(totals[i], own(kernel_.totals_at(0) + i * shape_.width));
  }

  Values single(Value address) { return Values(shape_.depth, ir_.broadcast(address)); }
  Values in_rows(Value base, std::size_t first) {
    return each_part([&](std::size_t part) { return ir_.load(element(base, first, rows_[part])); });
  }

  Values fetch(const Expr& node) override {
    switch (node->op) {
      case Op::column: return in_rows(ir_.address_of(node->as<Column>().data()), 0);
      case Op::field:
        return node.by_patch() ? in_rows(parameters_[0], node->index)
                               : single(element(parameters_[0], node->index, ir_.whole(0)));
      case Op::link_sum: return link_sum(node);
      case Op::lookup:
      case Op::element:
      case Op::log_gamma_variate:
      case Op::binomial:
      case Op::poisson:
      case Op::callback: return each_part([&](std::size_t part) { return call_host(node, part); });
      default: return single(element(parameters_[1], kernel_.singles_.at(node), ir_.whole(0)));
    }
  }

  /// Of a single value, the host has summed the weights alone.
  Values link_sum(const Expr& node) {
    const auto found = std::ranges::find(stage_.sums, node, &Sum::node);
    Value sums = own(kernel_.sums_at(stage_, static_cast<std::size_t>(found - stage_.sums.begin())));
    return each_part([&](std::size_t part) {
      Value sum = ir_.load(element(sums, 0, ir_.difference(rows_[part], first_)));
      return node[0].by_patch() ? sum : ir_.apply(Op::multiply, {sum, values_.at(node[0])[part]});
    });
  }

  Value call_host(const Expr& node, std::size_t part) {
    for (std::size_t i = 0; i < node->args.size(); ++i) ir_.store(values_.at(node[i])[part], own(i * shape_.width));
    ir_.call(reinterpret_cast<const void*>(&ask_host_in_rows),
             {ir_.address_of(&*node), parameters_[4], own(0), ir_.whole(shape_.width), rows_[part]});
    return ir_.load(own(0));
  }

  void assign(const Expr& field, const Values& value) override {
    if (!field.by_patch()) return ir_.store_first(value.front(), element(parameters_[0], field->index, ir_.whole(0)));
    for (std::size_t part = 0; part < shape_.depth; ++part)
      store_where(active_[part], value[part], element(parameters_[0], field->index, rows_[part]));
  }

  void mark(Flag flag, const Values& condition) override {
    ir_.store_whole(ir_.bits(ir_.mask_of(condition.front(), ir_.whole(0)), ir_.whole(0), 1),
                    ir_.affine(parameters_[3], ir_.whole(flag.index), sizeof(Mask)));
  }

  const RowKernel& kernel_;
  const Stage& stage_;
  Values parameters_;
  Value first_ = nullptr;
  std::unordered_map<Expr, Value> origins_;  ///< Where row 0 of each kept value would be.
  Values rows_;
  Values active_;
};

void RowKernel::emit(Ir& ir) const {
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) const Writer writer(ir, *this, stage);
}

void RowKernel::link(const std::function<Code::Function(const std::string&)>& find) {
  for (std::size_t stage = 0; stage < stages_.size(); ++stage)
    stages_[stage].function = find(fmt::format("{}_{}", name_, stage));
}

}  // namespace archipel
