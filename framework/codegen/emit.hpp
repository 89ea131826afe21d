#pragma once

#include "codegen/ir.hpp"
#include "codegen/program.hpp"

namespace archipel {

/// Writes a block as a function, and gives the rows of scratch memory that it needs. A group's memory is its rows one
/// after another, each with the group's lanes side by side.
std::size_t emit(Ir& ir, const char* name, const Block& block, const Shape& shape);

}  // namespace archipel
