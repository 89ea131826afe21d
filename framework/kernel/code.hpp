#pragma once

#include <memory>
#include <vector>

#include "kernel/program.hpp"
#include "kernel/target.hpp"

namespace archipel {

/// A program as machine code for this CPU. Threads share it.
class Code {
 public:
  using Function = void (*)(double* memory, double* scratch, Mask* flags, Mask lanes, const void* context);

  Code(Program program, const Shape& shape);
  ~Code();
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;

  [[nodiscard]] Function function(Kernel kernel) const { return functions_[kernel.index]; }
  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t scratch_rows() const { return scratch_rows_; }

 private:
  class Linker;

  Program program_;  ///< The code holds the addresses of its columns and links.
  Shape shape_;
  std::unique_ptr<Linker> linker_;
  std::vector<Function> functions_;
  std::size_t scratch_rows_ = 0;
};

}  // namespace archipel
