#include "codegen/emit.hpp"

#include <algorithm>
#include <iterator>

#include "codegen/emitter.hpp"

namespace archipel {
namespace {

/// The result replaces the first argument.
void ask_host_in_lanes(const Node* node, const void* context, double* args, std::size_t stride, Mask active,
                       std::size_t first_lane, std::size_t row) {
  if (is_drawn_on_host(node->op)) {
    // With no trials, or a mean or a shape of 0, an idle lane costs nothing.
    for_each_lane(~active & (~Mask{0} >> (64 - stride)), [&](std::size_t lane) { args[lane] = 0; });
    return draw_on_host(*node, args, stride);
  }
  for_each_lane(active, [&](std::size_t lane) {
    args[lane] = ask_host(*node, context, args + lane, stride, first_lane + lane, row);
  });
}

/// Emits the work on one group of lanes.
class Group : Emitter {
 public:
  Group(Ir& ir, const Shape& shape, const Plan& plan, const Values& parameters, Value index, Value memory)
      : Emitter(ir, shape, plan),
        row_bytes_(shape.group_lanes() * sizeof(double)),
        memory_(memory),
        scratch_(parameters[1]),
        flags_(parameters[2]),
        context_(parameters[4]),
        first_lane_(ir.affine(ir.whole(0), index, shape.group_lanes())),
        own_lanes_(ir.bits(parameters[3], first_lane_, shape.group_lanes())),
        row_(ir.whole(0)) {}

  void emit(const Block& block) {
    block_ = &block;
    ir_.unless_zero(own_lanes_, [&] {
      active_ = each_part([&](std::size_t part) { return ir_.truths_of(own_lanes_, ir_.whole(part * shape_.width)); });
      for (const Pass& pass : plan_.passes) emit(pass);
      finish(block);
    });
  }

 private:
  Value address(Value base, std::size_t first_row, Value row, std::size_t part) {
    return ir_.affine(base, row, row_bytes_, first_row * row_bytes_ + part * shape_.width * sizeof(double));
  }
  Value field_address(const Expr& field, std::size_t part) {
    return address(memory_, field->index, field.by_patch() ? row_ : ir_.whole(0), part);
  }
  Value kept_address(const Expr& node, std::size_t part) override {
    return address(scratch_, most_host_args + plan_.scratch.at(node), row_, part);
  }
  Values load_kept(const Expr& node, Value row) {
    return each_part([&](std::size_t part) {
      return ir_.load(address(scratch_, most_host_args + plan_.scratch.at(node), row, part));
    });
  }

  void emit(const Pass& pass) {
    pass_ = &pass;
    require(pass.shared);
    const std::vector<Expr> reductions = pass.reductions();
    Values totals;
    for (const Expr& node : reductions) totals.insert(totals.end(), shape_.depth, ir_.constant(neutral(node->op)));
    totals = ir_.loop(pass.rows, totals, [&](Value row, Values so_far) {
      row_ = ir_.opaque(row);
      emit_row(pass);
      for (std::size_t i = 0; i < so_far.size(); ++i) {
        const Expr& node = reductions[i / shape_.depth];
        so_far[i] = ir_.reduce(node->op, so_far[i], values_.at(node[0])[i % shape_.depth]);
      }
      return so_far;
    });
    row_ = ir_.whole(0);
    for (std::size_t i = 0; i < totals.size(); ++i) values_[reductions[i / shape_.depth]].push_back(totals[i]);
    for (const Expr& node : pass.across) {
      if (node.is(Op::at_patch)) values_[node] = load_kept(node[0], ir_.whole(node->index));
    }
  }

  void mark(Flag flag, const Values& condition) override {
    Value at = ir_.affine(flags_, ir_.whole(flag.index), sizeof(Mask));
    Value update = ir_.whole(0);
    for (std::size_t part = 0; part < shape_.depth; ++part)
      update = ir_.affine(update, ir_.mask_of(condition[part], ir_.whole(part * shape_.width)), 1);
    ir_.store_whole(ir_.merged(ir_.load_whole(at), update, own_lanes_, first_lane_), at);
  }

  void assign(const Expr& field, const Values& value) override {
    // A group of one lane runs only if that is active.
    const bool is_free = shape_.group_lanes() == 1 || block_->temporaries.contains(field);
    for (std::size_t part = 0; part < shape_.depth; ++part) {
      if (is_free) {
        ir_.store(value[part], field_address(field, part));
      } else {
        store_where(active_[part], value[part], field_address(field, part));
      }
    }
  }

  Values fetch(const Expr& node) override {
    switch (node->op) {
      case Op::column: return Values(shape_.depth, ir_.broadcast(element(node->as<Column>(), row_)));
      case Op::field: return each_part([&](std::size_t part) { return ir_.load(field_address(node, part)); });
      case Op::link_sum: return sum_links(node);
      case Op::lookup:
      case Op::element:
      case Op::log_gamma_variate:
      case Op::binomial:
      case Op::poisson:
      case Op::callback: return call_host(node);
      default: throw std::logic_error("a symbol reached a kernel before it was lowered");
    }
  }

  template <class T>
  Value element(const std::vector<T>& host, Value index, std::size_t further = 0) {
    return ir_.affine(ir_.address_of(host.data()), index, sizeof(T), further * sizeof(T));
  }

  Values add_link(const Expr& node, Value link, const Values& sums) {
    const auto& inflows = node->as<Inflows>();
    const Values weight =
        inflows.varying
            ? each_part([&](std::size_t part) { return ir_.load(address(memory_, node->index, link, part)); })
            : Values(shape_.depth, ir_.broadcast(element(inflows.weights, link)));
    const Values sent = node[0].by_patch() ? load_kept(node[0], ir_.load_whole(element(inflows.sources, link), 32))
                                           : values_.at(node[0]);
    return each_part([&](std::size_t part) {
      return ir_.apply(Op::multiply_add, {weight[part], sent[part], sums[part]});
    });
  }

  // Sums over the same links share a loop, so the links are read once and no sum waits on its own last term.
  Values sum_in_a_loop(const Expr& node, Value first, Value end) {
    std::vector<Expr> together{node};
    for (const Expr& other : pass_->computed) {
      if (other.is(Op::link_sum) && other != node && other->data == node->data && !summed_.contains(other) &&
          (together.size() + 1) * shape_.depth <= shape_.instructions.registers / 2)
        together.push_back(other);
    }
    const auto own = [&](const Values& all, std::size_t i) {
      return each_part([&](std::size_t part) { return all[i * shape_.depth + part]; });
    };
    const Values sums = ir_.loop(
        first, end, Values(together.size() * shape_.depth, ir_.constant(0)), [&](Value link, const Values& so_far) {
          Values next;
          for (std::size_t i = 0; i < together.size(); ++i)
            std::ranges::copy(add_link(together[i], link, own(so_far, i)), std::back_inserter(next));
          return next;
        });
    for (std::size_t i = 0; i < together.size(); ++i) summed_[together[i]] = own(sums, i);
    return summed_.at(node);
  }

  // Where every row has a few links, the loop over them is written out. A row with fewer than the most takes its last
  // again, and drops the result.
  Values sum_links(const Expr& node) {
    if (summed_.contains(node)) return summed_.at(node);
    constexpr std::size_t few = 4;
    const auto& starts = node->as<Inflows>().starts;
    std::size_t least = few;
    std::size_t most = 0;
    for (std::size_t row = 0; row + 1 < starts.size() && most <= few; ++row) {
      least = std::min(least, starts[row + 1] - starts[row]);
      most = std::max(most, starts[row + 1] - starts[row]);
    }
    Values sums(shape_.depth, ir_.constant(0));
    Value first = least == most ? ir_.affine(ir_.whole(0), row_, most) : ir_.load_whole(element(starts, row_));
    Value end = ir_.load_whole(element(starts, row_, 1));
    if (least == 0 || most > few) return sum_in_a_loop(node, first, end);
    for (std::size_t k = 0; k < most; ++k) {
      Value wanted = ir_.affine(first, ir_.whole(k), 1);
      Value link = k < least ? wanted : ir_.least(wanted, ir_.difference(end, ir_.whole(1)));
      const Values added = add_link(node, link, sums);
      Value counts =
          k < least ? nullptr : ir_.truths_from(ir_.affine(ir_.whole(0), ir_.difference(wanted, link), shape_.width));
      sums = k < least ? added : each_part([&](std::size_t part) {
        return ir_.apply(Op::choose, {counts, added[part], sums[part]});
      });
    }
    return sums;
  }

  Values call_host(const Expr& node) {
    for (std::size_t i = 0; i < node->args.size(); ++i) {
      for (std::size_t part = 0; part < shape_.depth; ++part)
        ir_.store(values_.at(node[i])[part], address(scratch_, i, ir_.whole(0), part));
    }
    ir_.call(
        reinterpret_cast<const void*>(&ask_host_in_lanes),
        {ir_.address_of(&*node), context_, scratch_, ir_.whole(shape_.group_lanes()), own_lanes_, first_lane_, row_});
    return each_part([&](std::size_t part) { return ir_.load(address(scratch_, 0, ir_.whole(0), part)); });
  }

  std::size_t row_bytes_;
  Value memory_;
  Value scratch_;  ///< The arguments of a call to the host, then the kept values.
  Value flags_;
  Value context_;
  Value first_lane_;
  Value own_lanes_;
  Value row_;
  Values active_;
  const Block* block_ = nullptr;
  const Pass* pass_ = nullptr;
  std::unordered_map<Expr, Values> summed_;
};

}  // namespace

std::size_t emit(Ir& ir, const char* name, const Block& block, const Shape& shape) {
  const Plan plan(block);
  const Ir::Values parameters = ir.begin_function(name);
  ir.loop(shape.groups, {parameters[0]}, [&](Ir::Value group, const Ir::Values& memory) {
    Group(ir, shape, plan, parameters, ir.opaque(group), ir.opaque(memory.front())).emit(block);
    return Ir::Values{ir.affine(memory.front(), parameters[5], 1)};
  });
  ir.end_function();
  return most_host_args + plan.scratch_rows;
}

}  // namespace archipel
