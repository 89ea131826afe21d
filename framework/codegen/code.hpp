#pragma once

#include <memory>
#include <vector>

#include "codegen/program.hpp"
#include "codegen/target.hpp"

namespace archipel {

class Interpreter;
class RowKernel;
struct Effort;

/// A program, ready to run on this CPU. Threads share it. A kernel is either machine code from the start, or runs on
/// tapes until it has lost as much time there as compiling it takes. Its bits are the same either way.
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
    if (const Function function = functions_[entry])
      return function(memory, scratch, flags, lanes, context, group_bytes);
    run_indirectly(entry, memory, scratch, flags, lanes, context, group_bytes);
  }
  [[nodiscard]] bool is_on_tape(Kernel kernel) const;
  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t scratch_rows() const { return scratch_rows_; }
  /// The memory that one set of lanes takes.
  [[nodiscard]] std::size_t lane_bytes() const {
    return (program_.rows() * shape_.lanes() + 8 + scratch_rows_ * shape_.group_lanes()) * sizeof(double);
  }

 private:
  class Linker;
  struct Deferred;

  void defer(std::size_t entry, const Effort& effort);
  /// Gives null for a kernel along rows, which holds its own functions.
  Function link(std::size_t entry) const;
  /// Counts a run of a deferred kernel, compiles it if that is due, and says whether it is still on tape.
  bool stays_on_tape(std::size_t entry, Mask lanes) const;
  void run_indirectly(std::size_t entry, double* memory, double* scratch, Mask* flags, Mask lanes, const void* context,
                      std::size_t group_bytes) const;

  Program program_;  ///< The code holds the addresses of its columns and links.
  Shape shape_;
  std::unique_ptr<Linker> linker_;
  std::unique_ptr<Interpreter> interpreter_;
  std::vector<Function> functions_;                  ///< Null for a kernel that is deferred, or along rows.
  std::vector<std::unique_ptr<Deferred>> deferred_;  ///< For each entry; null if it was compiled at the start.
  mutable std::vector<RowKernel> row_kernels_;       ///< A deferred one is linked when it has been compiled.
  std::size_t scratch_rows_ = 0;
};

}  // namespace archipel
