#include "random/philox.hpp"

#include <bit>
#include <cstring>

namespace archipel {
namespace {

std::uint32_t low(std::uint64_t bits) { return static_cast<std::uint32_t>(bits); }
std::uint32_t high(std::uint64_t bits) { return low(bits >> 32U); }

// The constants are those of the paper. The key grows by the golden ratio and by sqrt(3) - 1, as 32-bit fractions.
constexpr std::uint32_t rounds = 10;
constexpr std::array<std::uint64_t, 2> multipliers{0xD2511F53U, 0xCD9E8D57U};
constexpr std::array<std::uint32_t, 2> key_steps{0x9E3779B9U, 0xBB67AE85U};

#if defined(__x86_64__)
/// Does the work of `uniform_pairs` four at a time, as far as that goes, and says how far. Compilers do not find the
/// instruction for these products by themselves. Each word is the low half of 64 bits, whose high half is ignored.
[[gnu::target("avx2")]] std::size_t pairs_in_fours(std::span<const double> origins, std::uint32_t pair, double* first,
                                                   double* second) {
  using Words [[gnu::vector_size(32)]] = std::uint64_t;
  using Halves [[gnu::vector_size(32)]] = int;
  using Numbers [[gnu::vector_size(32)]] = double;
  std::size_t done = 0;
  for (; done + 4 <= origins.size(); done += 4) {
    Words key;
    std::memcpy(&key, &origins[done], sizeof key);
    Words words[4] = {Words{} + 2 * pair, {}, {}, {}};  // NOLINT(*-c-arrays): a template would drop the attribute.
#pragma GCC unroll rounds
    for (std::uint32_t round = 0; round < rounds; ++round) {
      const auto one = Words(__builtin_ia32_pmuludq256(Halves(words[0]), Halves(Words{} + multipliers[0])));
      const auto other = Words(__builtin_ia32_pmuludq256(Halves(words[2]), Halves(Words{} + multipliers[1])));
      words[0] = other >> 32U ^ words[1] ^ (key + round * key_steps[0]);
      words[1] = other;
      words[2] = one >> 32U ^ words[3] ^ ((key >> 32U) + round * key_steps[1]);
      words[3] = one;
    }
    for (std::size_t i = 0; i < 2; ++i) {
      const Words bits = words[2 * i] << 32U | (words[2 * i + 1] & 0xFFFFFFFFU);
      const Numbers uniforms = Numbers(bits >> 12U | std::bit_cast<std::uint64_t>(1.0)) - (1 - 0x1p-53);
      std::memcpy((i == 0 ? first : second) + done, &uniforms, sizeof uniforms);
    }
  }
  return done;
}
#endif

}  // namespace

std::array<std::uint64_t, 2> random_bits(std::uint64_t key, const Counter& counter) {
  Counter words = counter;
#pragma GCC unroll rounds
  for (std::uint32_t round = 0; round < rounds; ++round) {
    const std::uint64_t first = multipliers[0] * words[0];
    const std::uint64_t second = multipliers[1] * words[2];
    words = {high(second) ^ words[1] ^ (low(key) + round * key_steps[0]), low(second),
             high(first) ^ words[3] ^ (high(key) + round * key_steps[1]), low(first)};
  }
  return {std::uint64_t{words[0]} << 32U | words[1], std::uint64_t{words[2]} << 32U | words[3]};
}

std::uint64_t key_of(std::uint64_t seed, std::uint64_t purpose) {
  return random_bits(seed, {low(purpose), high(purpose), 0, 0})[0];
}

void uniform_pairs(std::span<const double> origins, std::uint32_t pair, double* first, double* second) {
  std::size_t done = 0;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) done = pairs_in_fours(origins, pair, first, second);
#endif
  for (std::size_t i = done; i < origins.size(); ++i) {
    const auto [one, other] = random_bits(std::bit_cast<std::uint64_t>(origins[i]), {2 * pair, 0, 0, 0});
    first[i] = uniform_of(one);
    second[i] = uniform_of(other);
  }
}

}  // namespace archipel
