// Loops of the host that use the CPU's widest vectors. A file with such loops is listed in framework/CMakeLists.txt.
// Products are never fused with sums, so every version of a function gives the same bits.
#pragma once

// The choice of a clone is made as the program loads, before a sanitizer is ready.
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define ARCHIPEL_FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define ARCHIPEL_FOR_EACH_CPU
#endif
