#pragma once

#include <memory>
#include <vector>

#include "codegen/program.hpp"
#include "codegen/target.hpp"

namespace archipel {

class RowKernel;

/// A program as machine code for this CPU. Threads share it.
class Code {
 public:
  /// The memory of one group of lanes begins `group_bytes` after that of the last.
  using Function = void (*)(double* memory, double* scratch, void* flags, Mask lanes, const void* context,
                            std::size_t group_bytes);

  Code(Program program, const Shape& shape);
  ~Code();
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;

  void run(Kernel kernel, double* memory, double* scratch, Mask* flags, Mask lanes, const void* context,
           std::size_t group_bytes) const {
    const std::size_t entry = kernel.index - program_.first_kernel();
    if (shape_.along_rows) return run_along_rows(entry, memory, scratch, flags, context);
    functions_[entry](memory, scratch, flags, lanes, context, group_bytes);
  }
  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t scratch_rows() const { return scratch_rows_; }
  /// The memory that one set of lanes takes.
  [[nodiscard]] std::size_t lane_bytes() const {
    return (program_.rows() * shape_.lanes() + 8 + scratch_rows_ * shape_.group_lanes()) * sizeof(double);
  }

 private:
  class Linker;

  void run_along_rows(std::size_t entry, double* memory, double* scratch, Mask* flags, const void* context) const;

  Program program_;  ///< The code holds the addresses of its columns and links.
  Shape shape_;
  std::unique_ptr<Linker> linker_;
  std::vector<Function> functions_;
  std::vector<RowKernel> row_kernels_;
  std::size_t scratch_rows_ = 0;
};

}  // namespace archipel
