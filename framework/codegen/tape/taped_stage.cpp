#include "codegen/tape/taped_stage.hpp"

#include <algorithm>
#include <cstring>

#include "codegen/emitter.hpp"

namespace archipel {
namespace {

std::uintptr_t whole_address(const double* numbers) { return reinterpret_cast<std::uintptr_t>(numbers); }

}  // namespace

struct RowKernel::TapedStage::Call {
  double* registers;
  std::uintptr_t* bases;
  Tape::Frame frame;
};

RowKernel::TapedStage::TapedStage(const RowKernel& kernel, std::size_t stage, Interpreter& interpreter)
    : stage_(stage) {
  std::vector<Tape::Output> outputs;
  const auto hand_on = [&](const Expr& value) {
    const auto [entry, added] = registers_.try_emplace(value, registers_.size());
    const std::size_t offset = entry->second * kernel.shape_.width * sizeof(double);
    if (added) outputs.push_back({value, {Operation::Kind::store, in_registers, offset}});
  };
  if (stage < kernel.plan_.passes.size()) {
    for (const Expr& node : kernel.plan_.passes[stage].shared) hand_on(node);
    record_row(kernel, kernel.plan_.passes[stage], interpreter);
  } else {
    for (const auto& [flag, condition] : kernel.block_.marks) hand_on(condition);
    for (const auto& [field, value] : kernel.block_.assignments) {
      if (!field.by_patch())
        outputs.push_back({value, {Operation::Kind::store_first, in_memory, field->index * sizeof(double)}});
    }
  }
  record_singles(kernel, outputs, interpreter);
}

void RowKernel::TapedStage::record_singles(const RowKernel& kernel, const std::vector<Tape::Output>& outputs,
                                           Interpreter& interpreter) {
  const auto locate = [&](const Expr& e) -> std::optional<Tape::Place> {
    if (e.is(Op::field)) return Tape::Place{Operation::Kind::broadcast, in_memory, e->index * sizeof(double)};
    if (!is_across_rows(e->op)) return std::nullopt;
    return Tape::Place{Operation::Kind::broadcast, in_scratch, kernel.singles_.at(e) * sizeof(double)};
  };
  singles_.emplace(outputs, locate, kernel.shape_, interpreter);
}

void RowKernel::TapedStage::record_row(const RowKernel& kernel, const Pass& pass, Interpreter& interpreter) {
  using Kind = Operation::Kind;
  const Stage& stage = kernel.stages_[stage_];
  const auto rows = [](Kind access, std::size_t base, std::size_t first) {
    return Tape::Place{access, base, first * sizeof(double), sizeof(double)};
  };
  std::vector<Tape::Output> outputs;
  std::unordered_map<Expr, Tape::Place> given;
  for (std::size_t i = 0; i < stage.sums.size(); ++i)
    given.emplace(stage.sums[i].node, rows(Kind::load, in_sums, kernel.sums_at(stage, i)));
  for (std::size_t i = 0; i < stage.values.size(); ++i) {
    if (i < pass.kept.size()) {
      outputs.push_back({stage.values[i], rows(Kind::store, first_value + i, 0)});
    } else {
      given.emplace(stage.values[i], rows(Kind::load, first_value + i, 0));
    }
  }
  for (const auto& [value, at] : registers_)
    given.emplace(value, Tape::Place{Kind::load, in_registers, at * kernel.shape_.width * sizeof(double)});
  for (std::size_t i = 0; i < stage.reductions.size(); ++i) {
    const Expr& node = stage.reductions[i];
    outputs.push_back({node[0], {Kind::reduce, in_totals, kernel.totals_at(i) * sizeof(double)}, node->op});
  }
  for (const auto& [field, value] : pass.assignments)
    outputs.push_back({value, rows(Kind::store, in_memory, field->index)});
  const auto locate = [&](const Expr& e) -> std::optional<Tape::Place> {
    if (const auto found = given.find(e); found != given.end()) return found->second;
    if (e.is(Op::field)) return rows(Kind::load, in_memory, e->index);
    if (!e.is(Op::column)) return std::nullopt;
    return Tape::Place{Kind::load, absolute, whole_address(e->as<Column>().data()), sizeof(double)};
  };
  row_.emplace(outputs, locate, kernel.shape_, interpreter);
}

std::size_t RowKernel::TapedStage::overhead(const RowKernel& kernel) const {
  return singles_->overhead() + (row_ ? kernel.plan_.passes[stage_].rows / kernel.shape_.width * row_->overhead() : 0);
}

/// Works out the single values, in memory that belongs to this thread.
RowKernel::TapedStage::Call RowKernel::TapedStage::start(const RowKernel& kernel, double* memory, double* scratch,
                                                         const void* context) const {
  thread_local std::vector<double> numbers;
  thread_local std::vector<std::uintptr_t> bases;
  const std::size_t width = kernel.shape_.width;
  const std::size_t slots = std::max(singles_->slots(), row_ ? row_->slots() : 0);
  numbers.resize(std::max(numbers.size(), (registers_.size() + slots) * width));
  bases.resize(first_value + kernel.stages_[stage_].values.size());
  bases[in_memory] = whole_address(memory);
  bases[in_scratch] = whole_address(scratch);
  bases[in_registers] = whole_address(numbers.data());
  const Tape::Frame frame{numbers.data() + registers_.size() * width, bases.data(), context, only(width) - 1};
  singles_->run(frame);
  return {numbers.data(), bases.data(), frame};
}

// A register that would reach past the end moves back instead, and the rows that it sees again are left out.
void RowKernel::TapedStage::run(const RowKernel& kernel, double* memory, double* scratch, double* own,
                                std::size_t first, std::size_t end, const void* context) const {
  const Stage& stage = kernel.stages_[stage_];
  const std::size_t width = kernel.shape_.width;
  auto [registers, bases, frame] = start(kernel, memory, scratch, context);
  bases[in_sums] = whole_address(own) - first * sizeof(double);
  for (std::size_t i = 0; i < stage.values.size(); ++i) {
    std::memcpy(&bases[first_value + i], own + kernel.address_at(stage, i), sizeof(double));
    bases[first_value + i] -= first * sizeof(double);
  }
  for (std::size_t i = 0; i < stage.reductions.size(); ++i)
    std::fill_n(own + kernel.totals_at(i), kernel.span(), neutral(stage.reductions[i]->op));
  // Of a single value, the host has summed the weights alone.
  for (std::size_t i = 0; i < stage.sums.size(); ++i) {
    const Expr& sent = stage.sums[i].node[0];
    if (sent.by_patch()) continue;
    const double value = registers[registers_.at(sent) * width];
    for (std::size_t row = 0; row < end - first; ++row) own[kernel.sums_at(stage, i) + row] *= value;
  }
  for (std::size_t wanted = first; wanted < end; wanted += width) {
    frame.row = std::min(wanted, end - width);
    frame.active = only(width) - only(wanted - frame.row);
    bases[in_totals] = whole_address(own + (wanted - first) % kernel.span());
    row_->run(frame);
  }
}

void RowKernel::TapedStage::finish(const RowKernel& kernel, double* memory, double* scratch, Mask* flags,
                                   const void* context) const {
  const double* const registers = start(kernel, memory, scratch, context).registers;
  for (const auto& [flag, condition] : kernel.block_.marks)
    flags[flag.index] = registers[registers_.at(condition) * kernel.shape_.width] != 0 ? 1 : 0;
}

}  // namespace archipel
