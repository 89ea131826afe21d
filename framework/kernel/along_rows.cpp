#include "kernel/along_rows.hpp"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <numeric>

#include "expression/evaluate.hpp"
#include "kernel/emitter.hpp"

namespace archipel {
namespace {

void ask_host_in_rows(const Node* node, const void* context, double* args, std::size_t width, std::size_t row) {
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
  Value kept_address(const Expr& node, std::size_t part) override {
    return element(parameters_[1], plan_.scratch.at(node), rows_[part]);
  }

  // A register that would reach past the end moves back instead, and the rows that it sees again are left out.
  void emit(const Pass& pass) {
    require(pass.shared);
    first_ = ir_.bits(parameters_[3], ir_.whole(0), 32);
    Value end = ir_.bits(parameters_[3], ir_.whole(32), 32);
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
      case Op::binomial:
      case Op::poisson:
      case Op::callback: return each_part([&](std::size_t part) { return call_host(node, part); });
      default: return single(element(parameters_[1], kernel_.singles_.at(node), ir_.whole(0)));
    }
  }

  /// Of a single value, the host has summed the weights alone.
  Values link_sum(const Expr& node) {
    const auto found = std::ranges::find(stage_.link_sums, node, [](const auto& entry) { return entry.first; });
    Value sums = own(kernel_.sums_at(stage_, static_cast<std::size_t>(found - stage_.link_sums.begin())));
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
  Values rows_;
  Values active_;
};

RowKernel::RowKernel(const Block& block, const Shape& shape, std::string name, Stencils& stencils)
    : block_(block), shape_(shape), name_(std::move(name)), plan_(block) {
  for (const Pass& pass : plan_.passes) {
    if (pass.rows < least_rows || pass.rows >> 32U != 0)
      throw std::logic_error("these rows do not suit a kernel along rows");
    Stage& stage = stages_.emplace_back(Stage{pass.reductions(), {}});
    for (const Expr& node : pass.across) {
      if (!node.is(Op::link_sum)) singles_.emplace(node, scratch_rows());
    }
    for (const Expr& node : pass.computed) {
      if (!node.is(Op::link_sum)) continue;
      std::shared_ptr<const LinkSums>& sums = stencils[node->data.get()];
      if (!sums) sums = std::make_shared<LinkSums>(node->as<Inflows>());
      stage.link_sums.emplace_back(node, sums);
    }
  }
  stages_.emplace_back();
}

std::size_t RowKernel::totals_at(std::size_t reduction) const {
  return most_host_args * shape_.width + reduction * span();
}

void RowKernel::emit(Ir& ir) const {
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) const Writer writer(ir, *this, stage);
}

void RowKernel::link(const std::function<Code::Function(const std::string&)>& find) {
  for (std::size_t stage = 0; stage < stages_.size(); ++stage)
    stages_[stage].function = find(fmt::format("{}_{}", name_, stage));
}

void RowKernel::run_pass(std::size_t index, double* memory, double* scratch, const void* context) const {
  const Pass& pass = plan_.passes[index];
  const Stage& stage = stages_[index];
  const std::size_t blocks = std::max<std::size_t>(pass.rows / block_rows, 1);
  const std::size_t reductions = stage.reductions.size();
  const auto joined = [&](std::size_t reduction, const double* first, std::size_t count) {
    const Op op = stage.reductions[reduction]->op;
    return std::accumulate(first, first + count, neutral(op),
                           [&](double so_far, double next) { return reduced(op, so_far, next); });
  };
  thread_local std::vector<double> all_totals;
  all_totals.resize(blocks * reductions);
  const auto work = [&, totals = all_totals.data()](const tbb::blocked_range<std::size_t>& range) {
    const FlushToZero flush_to_zero;
    thread_local std::vector<double> own;
    own.resize(std::max(own.size(), sums_at(stage, stage.link_sums.size())));
    for (std::size_t block = range.begin(); block < range.end(); ++block) {
      const std::size_t first = block * block_rows;
      const std::size_t end = block + 1 == blocks ? pass.rows : first + block_rows;
      for (std::size_t i = 0; i < stage.link_sums.size(); ++i) {
        const Expr& sent = stage.link_sums[i].first[0];
        const double one = 1;
        (*stage.link_sums[i].second)(sent.by_patch() ? scratch + plan_.scratch.at(sent) : &one, sent.by_patch() ? 1 : 0,
                                     first, end, &own[sums_at(stage, i)]);
      }
      stage.function(memory, scratch, own.data(), first | end << 32U, context);
      for (std::size_t i = 0; i < reductions; ++i) totals[i * blocks + block] = joined(i, &own[totals_at(i)], span());
    }
  };
  constexpr std::size_t grain = 16;
  const tbb::blocked_range<std::size_t> all(0, blocks, grain);
  all.is_divisible() ? tbb::this_task_arena::isolate([&] { tbb::parallel_for(all, work); }) : work(all);

  for (std::size_t i = 0; i < reductions; ++i)
    scratch[singles_.at(stage.reductions[i])] = joined(i, &all_totals[i * blocks], blocks);
  for (const Expr& node : pass.across) {
    if (node.is(Op::at_patch)) scratch[singles_.at(node)] = scratch[plan_.scratch.at(node[0]) + node->index];
  }
}

void RowKernel::run(double* memory, double* scratch, Mask* flags, const void* context) const {
  for (std::size_t pass = 0; pass < plan_.passes.size(); ++pass) run_pass(pass, memory, scratch, context);
  std::array<double, most_host_args * least_rows> own{};
  stages_.back().function(memory, scratch, own.data(), reinterpret_cast<std::uintptr_t>(flags), context);
}

}  // namespace archipel
