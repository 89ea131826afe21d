#include "random/philox.hpp"

#include <bit>

namespace archipel {
namespace {

std::uint32_t low(std::uint64_t bits) { return static_cast<std::uint32_t>(bits); }
std::uint32_t high(std::uint64_t bits) { return low(bits >> 32U); }

}  // namespace

std::array<std::uint64_t, 2> random_bits(std::uint64_t key, const Counter& counter) {
  // The constants are those of the paper. The key grows by the golden ratio and by sqrt(3) - 1, as 32-bit fractions.
  constexpr std::uint32_t rounds = 10;
  constexpr std::array<std::uint64_t, 2> multipliers{0xD2511F53U, 0xCD9E8D57U};
  constexpr std::array<std::uint32_t, 2> key_steps{0x9E3779B9U, 0xBB67AE85U};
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

Uniforms::Uniforms(double origin) : key_(std::bit_cast<std::uint64_t>(origin)) {}

double Uniforms::next() {
  if (taken_ % 2 == 0) bits_ = random_bits(key_, {taken_, 0, 0, 0});
  return uniform_of(bits_[taken_++ % 2]);
}

}  // namespace archipel
