#include "random/philox.hpp"

#include <Random123/philox.h>

#include <bit>

namespace archipel {
namespace {

std::uint32_t low(std::uint64_t bits) { return static_cast<std::uint32_t>(bits); }
std::uint32_t high(std::uint64_t bits) { return low(bits >> 32U); }

}  // namespace

std::array<std::uint64_t, 2> random_bits(std::uint64_t key, const Counter& counter) {
  const r123::Philox4x32::ctr_type words =
      r123::Philox4x32()({{counter[0], counter[1], counter[2], counter[3]}}, {{low(key), high(key)}});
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
