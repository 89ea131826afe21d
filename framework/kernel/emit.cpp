#include "kernel/emit.hpp"

#include <array>
#include <limits>
#include <unordered_map>

#include "expression/rewrite.hpp"
#include "kernel/plan.hpp"

namespace archipel {
namespace {

using Value = Ir::Value;
using Values = Ir::Values;

constexpr std::size_t most_host_args = 3;

/// Works out a lookup or callback in each active lane. Argument i of a lane is at args[i*stride + lane], and the result
/// replaces the first.
void ask_host(const Node* node, const void* context, double* args, std::size_t stride, Mask active,
              std::size_t first_lane, std::size_t row) {
  for_each_lane(active, [&](std::size_t lane) {
    std::array<double, most_host_args> own{};
    for (std::size_t i = 0; i < node->args.size(); ++i) own[i] = args[i * stride + lane];
    args[lane] = node->op == Op::lookup
                     ? node->as<StepFunction>()(own[0])
                     : node->as<Callback>().function(context, node->index, first_lane + lane, row, own.data());
  });
}

double neutral(Op reduction) {
  if (reduction == Op::patch_sum) return -0.0;
  return reduction == Op::patch_min ? std::numeric_limits<double>::quiet_NaN()
                                    : -std::numeric_limits<double>::infinity();
}

/// Emits the work on one group of lanes. An expression's value is one register for each part of the group.
class Group {
 public:
  Group(Ir& ir, const Shape& shape, const Plan& plan, const Values& parameters, Value index, std::size_t rows)
      : ir_(ir),
        shape_(shape),
        plan_(plan),
        row_bytes_(shape.group_lanes() * sizeof(double)),
        memory_(ir.affine(parameters[0], index, rows * row_bytes_)),
        scratch_(parameters[1]),
        flags_(parameters[2]),
        lanes_(parameters[3]),
        context_(parameters[4]),
        first_lane_(ir.affine(ir.whole(0), index, shape.group_lanes())),
        own_lanes_(ir.bits(lanes_, first_lane_, shape.group_lanes())),
        row_(ir.whole(0)) {}

  void emit(const Block& block) {
    ir_.unless_zero(own_lanes_, [&] {
      active_ = each_part([&](std::size_t part) { return ir_.truths_of(own_lanes_, ir_.whole(part * shape_.width)); });
      for (const Pass& pass : plan_.passes) emit(pass);
      finish(block);
    });
  }

 private:
  template <class Make>
  Values each_part(const Make& make) {
    Values parts;
    for (std::size_t part = 0; part < shape_.depth; ++part) parts.push_back(make(part));
    return parts;
  }

  Value address(Value base, std::size_t first_row, Value row, std::size_t part) {
    return ir_.affine(base, row, row_bytes_, first_row * row_bytes_ + part * shape_.width * sizeof(double));
  }
  Value field_address(const Expr& field, std::size_t part) {
    return address(memory_, field->index, field.by_patch() ? row_ : ir_.whole(0), part);
  }
  Value kept_address(const Expr& node, Value row, std::size_t part) {
    return address(scratch_, most_host_args + plan_.scratch.at(node), row, part);
  }
  Values load_kept(const Expr& node, Value row) {
    return each_part([&](std::size_t part) { return ir_.load(kept_address(node, row, part)); });
  }

  void emit(const Pass& pass) {
    require(pass.shared);
    std::vector<Expr> reductions;
    Values totals;
    for (const Expr& node : pass.across) {
      if (node.is(Op::link_sum) || node.is(Op::at_patch)) continue;
      reductions.push_back(node);
      totals.insert(totals.end(), shape_.depth, ir_.constant(neutral(node->op)));
    }
    totals = ir_.loop(pass.rows, totals, [&](Value row, Values so_far) {
      emit_row(pass, row);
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

  void emit_row(const Pass& pass, Value row) {
    row_ = row;
    for (const Expr& node : pass.loaded) values_[node] = load_kept(node, row);
    for (const Expr& node : pass.computed) values_[node] = compute(node);
    for (const Expr& node : pass.kept) {
      for (std::size_t part = 0; part < shape_.depth; ++part)
        ir_.store(values_.at(node)[part], kept_address(node, row, part));
    }
    for (const auto& [field, value] : pass.assignments) assign(field, value);
  }

  /// The single values and the flags.
  void finish(const Block& block) {
    std::vector<Expr> roots;
    for (const auto& [field, value] : block.assignments) {
      if (!field.by_patch()) roots.push_back(value);
    }
    for (const auto& [flag, condition] : block.marks) roots.push_back(condition);
    require(roots);
    for (const auto& [field, value] : block.assignments) {
      if (!field.by_patch()) assign(field, value);
    }
    for (const auto& [flag, condition] : block.marks) {
      Value at = ir_.affine(flags_, ir_.whole(flag.index), sizeof(Mask));
      Value mask = ir_.load_whole(at);
      for (std::size_t part = 0; part < shape_.depth; ++part) {
        Value first = ir_.affine(first_lane_, ir_.whole(part), shape_.width);
        mask = ir_.merged(mask, ir_.mask_of(values_.at(condition)[part], first), ir_.mask_of(active_[part], first));
      }
      ir_.store_whole(mask, at);
    }
  }

  void assign(const Expr& field, const Expr& value) {
    for (std::size_t part = 0; part < shape_.depth; ++part) {
      Value at = field_address(field, part);
      Value updated = values_.at(value)[part];
      const bool alone = shape_.group_lanes() == 1;  // Then the group runs only if its lane is active.
      ir_.store(alone ? updated : ir_.apply(Op::choose, {active_[part], updated, ir_.load(at)}), at);
    }
  }

  /// Works out single values, outside any loop over rows.
  void require(const std::vector<Expr>& roots) {
    for (const Expr& node : nodes_of(roots, [&](const Expr& e) { return values_.contains(e); })) {
      if (!values_.contains(node)) values_[node] = compute(node);
    }
  }

  Values compute(const Expr& node) {
    switch (node->op) {
      case Op::constant: return Values(shape_.depth, ir_.constant(node->value));
      case Op::column: return Values(shape_.depth, ir_.broadcast(element(node->as<Column>(), row_)));
      case Op::field: return each_part([&](std::size_t part) { return ir_.load(field_address(node, part)); });
      case Op::link_sum: return sum_links(node);
      case Op::lookup:
      case Op::callback: return call_host(node);
      default:
        return each_part([&](std::size_t part) {
          Values args;
          for (const Expr& arg : node->args) args.push_back(values_.at(arg)[part]);
          return ir_.apply(node->op, args);
        });
    }
  }

  template <class T>
  Value element(const std::vector<T>& host, Value index, std::size_t further = 0) {
    return ir_.affine(ir_.address_of(host.data()), index, sizeof(T), further * sizeof(T));
  }

  Values sum_links(const Expr& node) {
    const auto& inflows = node->as<Inflows>();
    return ir_.loop(ir_.load_whole(element(inflows.starts, row_)), ir_.load_whole(element(inflows.starts, row_, 1)),
                    Values(shape_.depth, ir_.constant(0)), [&](Value link, Values sums) {
                      Value weight = ir_.broadcast(element(inflows.weights, link));
                      const Values sent = node[0].by_patch()
                                              ? load_kept(node[0], ir_.load_whole(element(inflows.sources, link), 32))
                                              : values_.at(node[0]);
                      return each_part([&](std::size_t part) {
                        return ir_.apply(Op::multiply_add, {weight, sent[part], sums[part]});
                      });
                    });
  }

  Values call_host(const Expr& node) {
    for (std::size_t i = 0; i < node->args.size(); ++i) {
      for (std::size_t part = 0; part < shape_.depth; ++part)
        ir_.store(values_.at(node[i])[part], address(scratch_, i, ir_.whole(0), part));
    }
    ir_.call(
        reinterpret_cast<const void*>(&ask_host),
        {ir_.address_of(&*node), context_, scratch_, ir_.whole(shape_.group_lanes()), own_lanes_, first_lane_, row_});
    return each_part([&](std::size_t part) { return ir_.load(address(scratch_, 0, ir_.whole(0), part)); });
  }

  Ir& ir_;
  const Shape& shape_;
  const Plan& plan_;
  std::size_t row_bytes_;
  Value memory_;
  Value scratch_;  ///< The arguments of a call to the host, then the kept values.
  Value flags_;
  Value lanes_;
  Value context_;
  Value first_lane_;
  Value own_lanes_;
  Value row_;
  Values active_;
  std::unordered_map<Expr, Values> values_;
};

}  // namespace

std::size_t emit(Ir& ir, const char* name, const Block& block, const Shape& shape, std::size_t rows) {
  const Plan plan(block);
  const Values parameters = ir.begin_function(name);
  ir.loop(shape.groups, {}, [&](Value group, Values none) {
    Group(ir, shape, plan, parameters, group, rows).emit(block);
    return none;
  });
  ir.end_function();
  return most_host_args + plan.scratch_rows;
}

}  // namespace archipel
