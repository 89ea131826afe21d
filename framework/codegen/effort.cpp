#include "codegen/effort.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "expression/rewrite.hpp"

namespace archipel {
namespace {

std::size_t instructions_of(const Expr& node) {
  constexpr std::size_t of_draw = 80;         // Ten rounds of Philox.
  constexpr std::size_t of_function = 35;     // Such as exp, log or sin, most of which are written out.
  constexpr std::size_t of_call_or_loop = 8;  // With the registers that it spills.

  const OpTraits& traits = traits_of(node->op);
  if (node.is(Op::weighted_sum)) return node->args.size();
  if (traits.kind == OpTraits::Kind::random) return of_draw;
  if (!traits.library_name.empty()) return of_function;
  return traits.kind == OpTraits::Kind::on_host || node.is(Op::link_sum) ? of_call_or_loop : 1;
}

Effort effort_of(const Block& block, const Shape& shape) {
  constexpr std::size_t of_function = 20;  // What each function takes the compiler, however short it is.
  constexpr std::size_t of_result = 3;     // A result is merged with what the inactive lanes hold.

  std::vector<Expr> roots;
  for (const auto& [field, value] : block.assignments) roots.push_back(value);
  for (const auto& [flag, condition] : block.marks) roots.push_back(condition);
  std::size_t operations = of_result * roots.size();
  std::size_t work = 0;
  for (const auto& [field, value] : block.assignments) work += of_result * field->rows;
  for (const Expr& node : nodes_of(roots)) {
    operations += instructions_of(node);
    work += instructions_of(node) * node->rows;
  }
  return {of_function + operations * shape.depth, std::max<std::size_t>(work / operations, 1)};
}

}  // namespace

double Effort::compile_time() const {
  constexpr double of_module = 2e6;
  constexpr double of_operation = 40e3;
  // LLVM's scheduler and register allocator are quadratic in the length of a block. At this length they double its
  // time.
  constexpr double doubling_operations = 5000;
  // Longer code would keep a run from stopping for seconds. It would also spill so much as to gain little on a tape.
  constexpr std::size_t most_operations = 15'000;

  if (operations > most_operations) return std::numeric_limits<double>::infinity();
  const auto count = static_cast<double>(operations);
  return of_module + of_operation * count * (1 + count / doubling_operations);
}

std::vector<Effort> efforts_of(std::span<const Program::Entry> entries, const Shape& shape) {
  // One run may be over in less time than it takes to compile so many operations, which is about a twentieth of a
  // second.
  constexpr std::size_t budget_of_one_run = 1500;
  // Wide registers are chosen only for many runs or many patches, which repay more.
  constexpr std::size_t budget_of_many = 10'000;
  // A loop over so many rows repays compiling within some dozens of steps, which nearly every run takes.
  constexpr std::size_t many_rows = 500;

  std::vector<Effort> efforts;
  std::size_t total = 0;
  for (const auto& [block, use] : entries) {
    Effort& effort = efforts.emplace_back(effort_of(block, shape));
    effort.is_deferred = use == Use::unknown;
    if (!effort.is_deferred) total += effort.operations;
  }
  std::size_t budget = shape.width == 1 ? budget_of_one_run : budget_of_many;
  if (total <= budget) return efforts;

  std::vector<std::size_t> by_rows(efforts.size());
  std::iota(by_rows.begin(), by_rows.end(), 0);
  std::ranges::stable_sort(by_rows, std::greater(), [&](std::size_t entry) { return efforts[entry].rows; });
  for (const std::size_t entry : by_rows) {
    Effort& effort = efforts[entry];
    effort.is_deferred = entries[entry].use != Use::often || effort.rows < many_rows || effort.operations > budget;
    if (!effort.is_deferred) budget -= effort.operations;
  }
  return efforts;
}

}  // namespace archipel
