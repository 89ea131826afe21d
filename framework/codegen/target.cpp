#include "codegen/target.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cstdlib>

#include "expression/syntax.hpp"
#include "platform/processor.hpp"
#include "platform/shared_library.hpp"

// sleef.h declares only the vector functions that the compiler's own flags allow, so all are found by name.
extern "C" double Sleef_exp_u10(double);  // NOLINT(readability-identifier-naming)

namespace archipel {
namespace {

constexpr std::array<Instructions, 4> known_instructions{{{"avx512", 8, 32, "x86-64-v4", "avx512f"},
                                                          {"avx2", 4, 16, "x86-64-v3", "avx2"},
                                                          {"sse2", 2, 16, "x86-64", "sse2", false},
                                                          {"neon", 2, 32, "generic", "advsimd"}}};

std::vector<Instructions> detect() {
  std::vector<Instructions> found;
  for (const std::string_view name : vector_instruction_sets())
    found.push_back(*std::ranges::find(known_instructions, name, &Instructions::name));
  return found;
}

}  // namespace

const std::vector<Instructions>& available_instructions() {
  static const std::vector<Instructions> available = detect();
  return available;
}

const Instructions& chosen_instructions() {
  const char* wanted = std::getenv("ARCHIPEL_SIMD");
  if (wanted == nullptr || *wanted == '\0') return available_instructions().front();
  std::vector<std::string> names;
  for (const Instructions& instructions : available_instructions()) {
    if (instructions.name == wanted) return instructions;
    names.emplace_back(instructions.name);
  }
  throw InputError(fmt::format("ARCHIPEL_SIMD asks for '{}', which this CPU does not have", wanted),
                   fmt::format("Choose {}, or unset it.", listed(names, "or")));
}

void* vector_function(Op op, const Instructions& instructions) {
  static const SharedLibrary sleef = SharedLibrary::holding(reinterpret_cast<void*>(&Sleef_exp_u10));
  const std::string_view name = traits_of(op).library_name;
  if (name.empty()) return nullptr;
  const std::string symbol = fmt::format("Sleef_{}d{}_u10{}", name, instructions.width, instructions.maths);
  void* const address = sleef.symbol(symbol.c_str());
  if (address == nullptr) throw MachineError(fmt::format("the installed SLEEF library has no {}", symbol));
  return address;
}

}  // namespace archipel
