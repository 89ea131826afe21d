// Random numbers in vector registers. They have the bits of random/philox.hpp.
#include <bit>
#include <numbers>

#include "codegen/ir.hpp"

namespace archipel {
namespace {

constexpr std::uint64_t low_word = 0xFFFFFFFFU;
constexpr auto bits_of_one = std::bit_cast<std::uint64_t>(1.0);

}  // namespace

Ir::Value Ir::with_bits(LLVMOpcode op, Value a, std::uint64_t b) {
  return LLVMBuildBinOp(builder_, op, a, repeated(whole(b)), "");
}
Ir::Value Ir::as_bits(Value number) { return LLVMBuildBitCast(builder_, number, lanes_of(whole_), ""); }
Ir::Value Ir::as_number(Value bits) { return LLVMBuildBitCast(builder_, bits, reals_, ""); }

// Each word is the low half of 64 bits, whose high half counts for nothing. Adding 2^52 puts a whole number there.
std::vector<Ir::Values> Ir::philox(Value key, std::vector<Values> counters) {
  constexpr std::uint64_t rounds = 10;
  for (Values& words : counters) {
    for (Value& word : words) word = as_bits(apply(Op::add, {word, constant(0x1p52)}));
  }
  const auto mixed = [&](Value product, Value word, unsigned shift, std::uint64_t growth) {
    Value grown = affine(bits(key, whole(shift), 32), whole(0), 0, growth);
    Value round_key = splat(bits(grown, whole(0), 32), static_cast<unsigned>(shape_.width));
    return LLVMBuildXor(builder_, with_bits(LLVMLShr, product, 32), LLVMBuildXor(builder_, word, round_key, ""), "");
  };
  for (std::uint64_t round = 0; round < rounds; ++round) {
    for (Values& words : counters) {
      Value first = with_bits(LLVMMul, with_bits(LLVMAnd, words[0], low_word), 0xD2511F53U);
      Value second = with_bits(LLVMMul, with_bits(LLVMAnd, words[2], low_word), 0xCD9E8D57U);
      words = {mixed(second, words[1], 0, round * 0x9E3779B9U), second, mixed(first, words[3], 32, round * 0xBB67AE85U),
               first};
    }
  }
  return counters;
}

// With u = 2^e m and m near 1, log u = e log 2 + 2 atanh((m - 1)/(m + 1)). A call to the library would cost as much as
// the rest of a draw, since it must allow for any argument and leaves no register as it was.
Ir::Values Ir::minus_log(const Values& uniforms) {
  const auto bottom = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  Values ratios;
  Values results;
  for (Value u : uniforms) {
    Value shifted = with_bits(LLVMAdd, as_bits(u), bits_of_one - bottom);
    Value biased = as_number(with_bits(LLVMOr, with_bits(LLVMLShr, shifted, 52), std::bit_cast<std::uint64_t>(0x1p52)));
    Value halvings = apply(Op::subtract, {constant(0x1p52 + 1023), biased});
    Value m = as_number(with_bits(LLVMAdd, with_bits(LLVMAnd, shifted, (std::uint64_t{1} << 52U) - 1), bottom));
    ratios.push_back(apply(Op::divide, {apply(Op::subtract, {constant(1), m}), apply(Op::add, {constant(1), m})}));
    results.push_back(apply(Op::multiply, {halvings, constant(std::numbers::ln2)}));
  }
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    Value square = apply(Op::multiply, {ratios[i], ratios[i]});
    Value fourth = apply(Op::multiply, {square, square});
    const auto two_terms = [&](int k) {
      return apply(Op::multiply_add, {square, constant(2.0 / (k + 2)), constant(2.0 / k)});
    };
    Value series = two_terms(17);
    for (int k = 13; k > 0; k -= 4) series = apply(Op::multiply_add, {series, fourth, two_terms(k)});
    results[i] = apply(Op::multiply_add, {ratios[i], series, results[i]});
  }
  return results;
}

// A draw is one long chain of operations, too long for the CPU to overlap with the next. So they are written in turns.
Ir::Values Ir::draw(Op op, Value key, const std::vector<Values>& counters) {
  const std::size_t first = op == Op::uniform ? 0 : 2;
  Values uniforms;
  for (const Values& words : philox(key, counters)) {
    Value high = with_bits(LLVMShl, with_bits(LLVMAnd, words[first], low_word), 20);
    Value low = with_bits(LLVMLShr, with_bits(LLVMAnd, words[first + 1], low_word), 12);
    Value from_one = as_number(with_bits(LLVMOr, LLVMBuildOr(builder_, high, low, ""), bits_of_one));
    uniforms.push_back(apply(Op::subtract, {from_one, constant(1 - 0x1p-53)}));
  }
  return op == Op::uniform ? uniforms : minus_log(uniforms);
}

}  // namespace archipel
