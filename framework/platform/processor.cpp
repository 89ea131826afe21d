#include "platform/processor.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace archipel {

#if defined(__x86_64__)
namespace {

constexpr unsigned long flush_bits = 0x8040;  // Flush to zero, and denormals are zero.
unsigned long control_register() { return _mm_getcsr(); }
void set_control_register(unsigned long bits) { _mm_setcsr(static_cast<unsigned>(bits)); }

}  // namespace

std::vector<std::string_view> vector_instruction_sets() {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
    return {"sse2"};
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
    return {"avx512", "avx2", "sse2"};
  return {"avx2", "sse2"};
}
#elif defined(__aarch64__)
namespace {

constexpr unsigned long flush_bits = 1UL << 24U;
unsigned long control_register() {
  unsigned long bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
void set_control_register(unsigned long bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }

}  // namespace

std::vector<std::string_view> vector_instruction_sets() { return {"neon"}; }
#else
#error "Archipel runs on x86-64 and 64-bit ARM"
#endif

FlushToZero::FlushToZero() : saved_(control_register()) { set_control_register(saved_ | flush_bits); }
FlushToZero::~FlushToZero() { set_control_register(saved_); }

}  // namespace archipel
