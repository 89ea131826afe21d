#include "codegen/tape/taped_block.hpp"

#include <algorithm>
#include <array>

#include "codegen/emitter.hpp"

namespace archipel {

class TapedBlock::Builder {
 public:
  enum Base : std::size_t { absolute, memory, scratch };

  Builder(TapedBlock& taped, const Block& block, Interpreter& interpreter)
      : taped_(taped), block_(block), plan_(block), interpreter_(interpreter), outputs_(plan_.passes.size() + 1) {}

  void build() {
    const std::size_t last = plan_.passes.size();
    for (std::size_t at = 0; at < last; ++at) {
      share_out(plan_.passes[at].shared, at);
      for (const Expr& node : plan_.passes[at].shared) {
        if (!node->args.empty()) hand_on(node, at);
      }
      for (const Expr& node : plan_.passes[at].computed) {
        if (node.is(Op::link_sum) && !node[0].by_patch()) hand_on(node[0], at);
      }
      for (const Expr& node : plan_.passes[at].across) {
        if (!node.is(Op::link_sum)) registers_.set(node, next_register_++);
      }
    }
    add_results();
    for (std::size_t at = 0; at < last; ++at) add_pass(at);
    taped_.finish_.emplace(tape_of_singles(last));
    taped_.first_slot_ = next_register_;
  }

 private:
  using Kind = Operation::Kind;
  using Place = Tape::Place;

  /// Gives each single value under the roots to the first tape that needs it.
  void share_out(const std::vector<Expr>& roots, std::size_t at) {
    const auto is_given = [&](const Expr& e) { return homes_.contains(e) || is_across_rows(e->op); };
    for (const Expr& node : nodes_of(roots, is_given)) {
      if (node->args.empty() || is_across_rows(node->op)) continue;
      if (homes_.contains(node)) {
        hand_on(node, at);
      } else if (at < plan_.passes.size()) {
        homes_.set(node, at);
      }
    }
  }

  /// Has a single value left in scratch memory. A leaf has no home until then.
  void hand_on(const Expr& node, std::size_t at) {
    if (registers_.contains(node)) return;
    if (!homes_.contains(node)) homes_.set(node, at);
    outputs_[homes_.at(node)].push_back({node, in_scratch(Kind::store, registers_.set(node, next_register_++))});
  }

  void add_results() {
    std::vector<Tape::Output>& results = outputs_.back();
    for (const auto& [field, value] : block_.assignments) {
      if (!field.by_patch()) results.push_back({value, in_memory(Kind::store, field)});
    }
    for (const auto& [flag, condition] : block_.marks) {
      taped_.marks_.emplace_back(flag, next_register_);
      results.push_back({condition, in_scratch(Kind::store, next_register_++)});
    }
    std::vector<Expr> roots;
    roots.reserve(results.size());
    for (const Tape::Output& result : results) roots.push_back(result.value);
    if (!plan_.passes.empty()) share_out(roots, plan_.passes.size());
  }

  [[nodiscard]] Place in_memory(Kind access, const Expr& field) const {
    const std::size_t row_bytes = taped_.shape_.group_lanes() * sizeof(double);
    return {access, memory, field->index * row_bytes, field.by_patch() ? row_bytes : 0};
  }
  [[nodiscard]] Place in_scratch(Kind access, std::size_t first, bool by_patch = false) const {
    const std::size_t register_bytes = taped_.shape_.width * sizeof(double);
    return {access, scratch, first * register_bytes, by_patch ? register_bytes : 0};
  }
  /// Of a value that one tape hands on to another.
  [[nodiscard]] Place handed_on(Kind access, const Expr& node) const {
    return in_scratch(access, node.by_patch() ? plan_.scratch.at(node) : registers_.at(node), node.by_patch());
  }

  Tape tape_of_singles(std::size_t at) {
    const auto locate = [&](const Expr& e) -> std::optional<Place> {
      if (e.is(Op::field)) return in_memory(Kind::load, e);
      const std::size_t* home = homes_.find(e);
      if (is_across_rows(e->op) || (home != nullptr && *home < at)) return handed_on(Kind::load, e);
      return std::nullopt;
    };
    return {outputs_[at], locate, taped_.shape_, interpreter_};
  }

  Tape tape_of_row(const Pass& pass) {
    std::vector<Tape::Output> outputs;
    for (const Expr& node : pass.kept) outputs.push_back({node, handed_on(Kind::store, node)});
    for (const Expr& node : pass.reductions()) outputs.push_back({node[0], handed_on(Kind::reduce, node), node->op});
    for (const auto& [field, value] : pass.assignments) outputs.push_back({value, in_memory(Kind::store, field)});
    NodeNumbers loaded;
    for (const Expr& node : pass.loaded) loaded.add(node);
    const auto locate = [&](const Expr& e) -> std::optional<Place> {
      if (e.is(Op::constant)) return std::nullopt;
      if (e.is(Op::field)) return in_memory(Kind::load, e);
      if (!e.by_patch() || loaded.contains(e)) return handed_on(Kind::load, e);
      if (e.is(Op::link_sum)) return handed_on(Kind::sum_links, e[0]);
      if (!e.is(Op::column)) return std::nullopt;
      return Place{Kind::broadcast, absolute, reinterpret_cast<std::uintptr_t>(e->as<Column>().data()), sizeof(double)};
    };
    return {outputs, locate, taped_.shape_, interpreter_};
  }

  void add_pass(std::size_t at) {
    const Pass& pass = plan_.passes[at];
    TapedPass& added =
        taped_.passes_.emplace_back(TapedPass{pass.rows, tape_of_singles(at), tape_of_row(pass), {}, {}});
    for (const Expr& node : pass.reductions()) added.totals.emplace_back(registers_.at(node), neutral(node->op));
    for (const Expr& node : pass.across) {
      if (node.is(Op::at_patch))
        added.at_patches.emplace_back(plan_.scratch.at(node[0]) + node->index, registers_.at(node));
    }
  }

  TapedBlock& taped_;
  const Block& block_;
  Plan plan_;
  Interpreter& interpreter_;
  std::vector<std::vector<Tape::Output>> outputs_;  ///< Of each tape of single values.
  NodeMap<std::size_t> homes_;                      ///< Which of those tapes works a value out.
  NodeMap<std::size_t> registers_;
  std::size_t next_register_ = plan_.scratch_rows;
};

TapedBlock::TapedBlock(const Block& block, const Shape& shape, Interpreter& interpreter) : shape_(shape) {
  Builder(*this, block, interpreter).build();
}

std::size_t TapedBlock::scratch_rows() const {
  std::size_t slots = std::max(finish_->slots(), most_host_args);
  for (const TapedPass& pass : passes_) slots = std::max({slots, pass.singles.slots(), pass.row.slots()});
  return first_slot_ + slots;
}

std::size_t TapedBlock::overhead() const {
  std::size_t sum = finish_->overhead();
  for (const TapedPass& pass : passes_) sum += pass.singles.overhead() + pass.rows * pass.row.overhead();
  return sum;
}

void TapedBlock::run(double* memory, double* scratch, Mask* flags, Mask lanes, const void* context,
                     std::size_t group_bytes) const {
  const std::size_t width = shape_.width;
  for (std::size_t group = 0, lane = 0; group < shape_.groups; ++group) {
    for (std::size_t part = 0; part < shape_.depth; ++part, lane += width) {
      const Mask active = lanes >> lane & (only(width) - 1);
      if (active == 0) continue;
      const std::array<std::uintptr_t, 3> bases{
          0, reinterpret_cast<std::uintptr_t>(memory + part * width) + group * group_bytes,
          reinterpret_cast<std::uintptr_t>(scratch)};
      run_register(scratch, flags,
                   {scratch + first_slot_ * width, bases.data(), context, active, lane, bases[Builder::memory]});
    }
  }
}

void TapedBlock::run_register(double* scratch, Mask* flags, Tape::Frame frame) const {
  const std::size_t width = shape_.width;
  for (const TapedPass& pass : passes_) {
    pass.singles.run(frame);
    for (const auto& [total, start] : pass.totals) std::fill_n(scratch + total * width, width, start);
    for (; frame.row < pass.rows; ++frame.row) pass.row.run(frame);
    frame.row = 0;
    for (const auto& [from, to] : pass.at_patches) std::copy_n(scratch + from * width, width, scratch + to * width);
  }
  finish_->run(frame);
  for (const auto& [flag, condition] : marks_) {
    Mask holds = 0;
    for (std::size_t i = 0; i < width; ++i) holds |= scratch[condition * width + i] != 0 ? only(i) : 0;
    Mask& mask = flags[flag.index];
    mask = (mask & ~(frame.active << frame.first_lane)) | (holds & frame.active) << frame.first_lane;
  }
}

}  // namespace archipel
