// The memory's bandwidth in bytes a second, as in McCalpin's STREAM triad: a = b + 3c, over arrays far larger than any
// cache, on every core. Writing a first reads it, so an element moves 32 bytes.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <vector>

int main() {
  constexpr std::size_t size = 40'000'000;
  std::vector<double> a(size);
  std::vector<double> b(size, 1.0);
  const std::vector<double> c(size, 2.0);
  double best = 0;
  for (int round = 0; round < 10; ++round) {
    const auto started = std::chrono::steady_clock::now();
#pragma omp parallel for
    for (std::size_t i = 0; i < size; ++i) a[i] = b[i] + 3 * c[i];
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
    best = std::max(best, 32.0 * size / taken.count());
    a.swap(b);
  }
  std::cout << best << '\n';
  return b.back() == 61 ? 0 : 1;
}
