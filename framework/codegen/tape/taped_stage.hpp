#pragma once

#include <optional>
#include <vector>

#include "codegen/along_rows.hpp"
#include "codegen/tape/tape.hpp"

namespace archipel {

/// One function of a kernel along rows, on tapes. It takes the same arguments, and gives the same bits.
class RowKernel::TapedStage {
 public:
  TapedStage(const RowKernel& kernel, std::size_t stage, Interpreter& interpreter);

  /// About how many nanoseconds machine code would save on all rows.
  [[nodiscard]] std::size_t overhead(const RowKernel& kernel) const;
  void run(const RowKernel& kernel, double* memory, double* scratch, double* own, std::size_t first, std::size_t end,
           const void* context) const;
  /// For the last stage, which has no rows.
  void finish(const RowKernel& kernel, double* memory, double* scratch, Mask* flags, const void* context) const;

 private:
  /// From `first_value` on, each of the stage's values has a base of its own.
  enum Base : std::size_t { absolute, in_memory, in_scratch, in_registers, in_sums, in_totals, first_value };

  struct Call;

  void record_singles(const RowKernel& kernel, const std::vector<Tape::Output>& outputs, Interpreter& interpreter);
  void record_row(const RowKernel& kernel, const Pass& pass, Interpreter& interpreter);
  [[nodiscard]] Call start(const RowKernel& kernel, double* memory, double* scratch, const void* context) const;

  std::size_t stage_;
  std::unordered_map<Expr, std::size_t> registers_;  ///< Of the single values that the rows or the flags need.
  std::optional<Tape> singles_;
  std::optional<Tape> row_;
};

}  // namespace archipel
