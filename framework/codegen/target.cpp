#include "codegen/target.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <cstdlib>

#include "expression/syntax.hpp"
#include "text/words.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

// sleef.h declares only the vector functions that the compiler's own flags allow, so all are found by name.
extern "C" double Sleef_exp_u10(double);  // NOLINT(readability-identifier-naming)

namespace archipel {
namespace {

#if defined(__x86_64__)
constexpr unsigned long flush_bits = 0x8040;
unsigned long control_register() { return _mm_getcsr(); }
void set_control_register(unsigned long bits) { _mm_setcsr(static_cast<unsigned>(bits)); }

std::vector<Instructions> detect() {
  std::vector<Instructions> found;
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  if (avx2 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl")) {
    found.push_back({"avx512", 8, 32, "x86-64-v4", "avx512f"});
  }
  if (avx2) found.push_back({"avx2", 4, 16, "x86-64-v3", "avx2"});
  found.push_back({"sse2", 2, 16, "x86-64", "sse2"});
  return found;
}
#elif defined(__aarch64__)
constexpr unsigned long flush_bits = 1UL << 24U;
unsigned long control_register() {
  unsigned long bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
void set_control_register(unsigned long bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }

std::vector<Instructions> detect() { return {{"neon", 2, 32, "generic", "advsimd"}}; }
#else
#error "Archipel runs on x86-64 and 64-bit ARM"
#endif

void* maths_library() {
  static void* const library = [] {
    Dl_info info{};
    dladdr(reinterpret_cast<void*>(&Sleef_exp_u10), &info);
    return dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  }();
  return library;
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
  throw InputError(fmt::format("ARCHIPEL_SIMD asks for '{}', which this CPU does not have\n  Choose {}, or unset it.",
                               wanted, listed(names, "or")));
}

void* vector_function(Op op, const Instructions& instructions) {
  const bool transcendental = op >= Op::exp && op <= Op::tanh && op != Op::sqrt && op != Op::abs;
  if (!transcendental && op != Op::power) return nullptr;
  const std::string_view name = op == Op::power ? "pow" : std::ranges::find(functions(), op, &Function::op)->name;
  const std::string symbol = fmt::format("Sleef_{}d{}_u10{}", name, instructions.width, instructions.maths);
  void* const address = dlsym(maths_library(), symbol.c_str());
  if (address == nullptr) throw MachineError(fmt::format("the installed SLEEF library has no {}", symbol));
  return address;
}

FlushToZero::FlushToZero() : saved_(control_register()) { set_control_register(saved_ | flush_bits); }
FlushToZero::~FlushToZero() { set_control_register(saved_); }

}  // namespace archipel
