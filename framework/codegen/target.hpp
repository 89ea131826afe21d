#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// A family of vector instructions.
struct Instructions {
  std::string_view name;
  std::size_t width;  ///< Doubles in a register.
  std::size_t registers;
  const char* cpu;         ///< As LLVM calls the least CPU that has them.
  std::string_view maths;  ///< SLEEF's ending for them.
  bool fuses = true;       ///< Whether a product and a sum can be one operation, with one rounding.
};

/// Those that this CPU has, widest first.
const std::vector<Instructions>& available_instructions();

/// The widest, unless the environment variable ARCHIPEL_SIMD names another.
const Instructions& chosen_instructions();

/// The address of the function that applies `op` to a full register, or null if `op` needs none.
void* vector_function(Op op, const Instructions& instructions);

/// How lanes map onto registers. A group of lanes is `depth` registers of `width` lanes, which are worked on together
/// so that the CPU always has independent operations at hand. A kernel takes the groups one after another.
struct Shape {
  Instructions instructions;
  std::size_t width = 1;  ///< 1, or that of the instructions.
  std::size_t depth = 1;
  std::size_t groups = 1;
  bool along_rows = false;  ///< Then there is one lane, and the registers hold its rows.

  [[nodiscard]] std::size_t group_lanes() const { return along_rows ? 1 : width * depth; }
  [[nodiscard]] std::size_t lanes() const { return group_lanes() * groups; }
};

}  // namespace archipel
