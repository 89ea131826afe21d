// What compiling a kernel would take, and which kernels are compiled before the runs begin.
#pragma once

#include <span>
#include <vector>

#include "codegen/program.hpp"
#include "codegen/target.hpp"

namespace archipel {

struct Effort {
  std::size_t operations = 0;  ///< About the number of instructions in its machine code.
  std::size_t rows = 1;        ///< The mean number of rows that an operation works on.
  bool is_deferred = false;    ///< Then it starts on tapes.

  /// About how many nanoseconds it takes to compile it alone. It is infinite for a kernel that must stay on tapes.
  [[nodiscard]] double compile_time() const;
};

std::vector<Effort> efforts_of(std::span<const Program::Entry> entries, const Shape& shape);

}  // namespace archipel
