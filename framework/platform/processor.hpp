#pragma once

#include <string_view>
#include <vector>

namespace archipel {

/// The families of vector instructions that this CPU has, widest first: "avx512", "avx2", "sse2" or "neon".
std::vector<std::string_view> vector_instruction_sets();

/// While it lives, this thread takes numbers below 2.2e-308 as 0. They appear ahead of a front and behind an
/// extinction, and some CPUs are a hundred times slower on them.
class FlushToZero {
 public:
  FlushToZero();
  ~FlushToZero();
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  unsigned long saved_;
};

}  // namespace archipel
