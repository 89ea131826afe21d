// The functions that are commonest in models, written out in the kernel. A call would empty every vector register,
// which costs more than the function itself. Each is Taylor's series after a reduction, and is right to about one unit
// in the last place.
#include <llvm-c/Core.h>

#include <array>
#include <bit>
#include <limits>
#include <numbers>

#include "codegen/ir.hpp"

namespace archipel {
namespace {

/// Adding this rounds to a whole number, which is left in the low bits with the bias of an exponent.
constexpr double rounder = 0x1.8p52 + 1023;
/// The first part of log 2 has so few digits that its product with an exponent is exact.
constexpr double log_two_high = 0x1.62e42feep-1;
constexpr double log_two_low = 0x1.a39ef35793c76p-33;

constexpr double least_normal = std::numeric_limits<double>::min();
constexpr double largest_finite = std::numeric_limits<double>::max();

/// 1/first!, then each `stride` further on up to 1/last!, with signs that change by the factor `sign`.
std::vector<double> inverse_factorials(int first, int last, int stride = 1, double sign = 1) {
  std::vector<double> terms;
  double factorial = 1;
  double side = 1;
  for (int k = 1; k <= last; ++k) {
    factorial *= k;
    if (k < first || (k - first) % stride != 0) continue;
    terms.push_back(side / factorial);
    side *= sign;
  }
  return terms;
}

/// (2 atanh(s) - 2 s)/s^3 as a series in s^2, up to the term of atanh with this power.
std::vector<double> atanh_terms(int last) {
  std::vector<double> terms;
  for (int k = 3; k <= last; k += 2) terms.push_back(2.0 / k);
  return terms;
}

}  // namespace

class Ir::Maths {
 public:
  explicit Maths(Ir& ir) : ir_(ir) {}

  // With x = n log 2 + r, exp(x) is 2^n times a series in r.
  Value exponential(Op op, Value x) {
    x = within_exponents(x);
    const PowerOfTwo two = power_of_two_near(x);
    Value r = fused(two.n, number(-log_two_low), fused(two.n, number(-log_two_high), x));
    Value rest = fused(series(r, inverse_factorials(2, 13)), times(r, r), r);
    if (op == Op::exp) return times(times(plus(rest, number(1)), two.first), two.second);
    // The 1 is divided by the second half of the power, and cancels exactly where n is 0.
    Value one = from_exponent(minus(number(rounder), two.second_exponent));
    Value less_one = times(fused(rest, two.first, minus(two.first, one)), two.second);
    return ir_.select(ir_.compare(LLVMRealOEQ, x, number(0)), x, less_one);
  }

  // With x = 2^e (1 + f) and s = f/(2 + f), log(1 + f) is 2 atanh(s). Since 2 s = f - s f, the leading term is exact.
  Value logarithm(Value x) {
    constexpr double lift = 54;  // So many doublings make any number above 0 a normal one.
    Value is_tiny = below(x, number(least_normal));
    const auto [lifted, f] = split(ir_.select(is_tiny, times(x, number(0x1p54)), x));
    Value e = minus(lifted, ir_.select(is_tiny, number(lift), number(0)));
    Value s = ir_.arithmetic(Op::divide, {f, plus(f, number(2))});
    Value square = times(s, s);
    Value half_square = times(times(f, f), number(0.5));
    Value small = fused(s, fused(square, series(square, atanh_terms(21)), half_square), times(e, number(log_two_low)));
    Value result = fused(e, number(log_two_high), minus(f, minus(half_square, small)));
    Value edge = ir_.select(below(x, number(0)), number(std::numeric_limits<double>::quiet_NaN()), x);
    edge = ir_.select(ir_.compare(LLVMRealOEQ, x, number(0)), number(-std::numeric_limits<double>::infinity()), edge);
    return ir_.select(both(below(number(0), x), at_most(x, number(largest_finite))), result, edge);
  }

  // With x = n pi/2 + r, the result is the sine or cosine of r, with a sign. The cosine is a quarter turn further on.
  // The tangent is their quotient, and so has twice their error.
  Value trigonometric(Op op, Value x) {
    // Up to here n has 19 bits, and its products with the first two parts of pi/2, which have 33, are exact.
    constexpr double most_angle = 8e5;
    constexpr std::array<double, 3> quarter{0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
    Value shift = number(op == Op::cos ? 0x1.8p52 + 1 : 0x1.8p52);
    Value rounded = fused(x, number(2 / std::numbers::pi), shift);
    Value n = minus(rounded, shift);
    Value rough = fused(n, number(-quarter[0]), x);
    Value r = minus(rough, fused(n, number(quarter[2]), times(n, number(quarter[1]))));
    Value low = fused(n, number(-quarter[2]), fused(n, number(-quarter[1]), minus(rough, r)));

    Value square = times(r, r);
    Value half_square = times(square, number(0.5));
    Value parabola = minus(number(1), half_square);
    Value cubic = times(times(r, square), series(square, inverse_factorials(3, 17, 2, -1)));
    Value odd = plus(r, minus(times(low, parabola), cubic));
    Value lost = minus(minus(minus(number(1), parabola), half_square), times(r, low));
    Value even = plus(parabola, fused(times(square, square), series(square, inverse_factorials(4, 16, 2, -1)), lost));

    Value turns = ir_.as_bits(rounded);
    Value is_odd_turn = is_negative(ir_.with_bits(LLVMShl, turns, 63));
    Value result = ir_.select(is_odd_turn, even, odd);
    if (op == Op::tan) {
      result = ir_.arithmetic(Op::divide, {result, ir_.select(is_odd_turn, negative(odd), even)});
    } else {
      Value sign = ir_.with_bits(LLVMShl, ir_.with_bits(LLVMLShr, turns, 1), 63);
      result = ir_.as_number(LLVMBuildXor(ir_.builder_, ir_.as_bits(result), sign, ""));
    }
    if (op != Op::cos) result = ir_.select(ir_.compare(LLVMRealOEQ, x, number(0)), x, result);
    return or_library(at_most(magnitude(x), number(most_angle)), result, op, {x});
  }

  // x^y = exp(y log x), where the logarithm and the product each have a low part that holds what rounding lost. That
  // needs a product to be fused with a sum.
  Value power(Value x, Value y) {
    // The logarithm is right to 2e-18. Up to this exponent, a power that is a double comes out exactly.
    constexpr double most_exponent = 16;
    const Sum log_x = long_logarithm(x);
    Value high = times(y, log_x.high);
    Value low = fused(y, log_x.low, fused(y, log_x.high, negative(high)));
    high = within_exponents(high);
    const PowerOfTwo two = power_of_two_near(high);
    Value r_high = fused(two.n, number(-log_two_high), high);
    Value r_low = fused(two.n, number(-log_two_low), low);
    Value r = plus(r_high, r_low);
    const Sum linear = ordered_sum(number(1), r_high);
    Value rest = fused(series(r, inverse_factorials(2, 13)), times(r, r), plus(linear.low, r_low));
    Value result = times(times(plus(linear.high, rest), two.first), two.second);

    // An empty patch is too common to leave to the library.
    Value is_empty = both(LLVMBuildIsNull(ir_.builder_, ir_.as_bits(x), ""), below(number(0), y));
    Value is_normal = both(at_most(number(least_normal), x), at_most(x, number(largest_finite)));
    Value is_usual = ir_.apply(Op::either, {is_empty, both(is_normal, at_most(magnitude(y), number(most_exponent)))});
    return or_library(is_usual, ir_.select(is_empty, number(0), result), Op::power, {x, y});
  }

 private:
  /// A number with twice the digits.
  struct Sum {
    Value high;
    Value low;
  };
  /// 2^n in two halves, each of which is a normal number, so that overflow and underflow come by themselves.
  struct PowerOfTwo {
    Value n;
    Value first;
    Value second;
    Value second_exponent;
  };
  /// 2^exponent (1 + fraction), where 1 + fraction is within a factor of sqrt(2) from 1.
  struct Parts {
    Value exponent;
    Value fraction;
  };

  Value number(double value) { return ir_.constant(value); }
  Value plus(Value a, Value b) { return ir_.arithmetic(Op::add, {a, b}); }
  Value minus(Value a, Value b) { return ir_.arithmetic(Op::subtract, {a, b}); }
  Value times(Value a, Value b) { return ir_.arithmetic(Op::multiply, {a, b}); }
  Value fused(Value a, Value b, Value c) { return ir_.arithmetic(Op::multiply_add, {a, b, c}); }
  Value negative(Value a) { return ir_.arithmetic(Op::negate, {a}); }
  Value magnitude(Value a) { return ir_.arithmetic(Op::abs, {a}); }
  Value below(Value a, Value b) { return ir_.compare(LLVMRealOLT, a, b); }
  Value at_most(Value a, Value b) { return ir_.compare(LLVMRealOLE, a, b); }
  Value both(Value a, Value b) { return ir_.apply(Op::both, {a, b}); }
  Value is_negative(Value bits) {
    return LLVMBuildICmp(ir_.builder_, LLVMIntSLT, bits, ir_.repeated(ir_.whole(0)), "");
  }

  /// The terms are taken in pairs, which halves the chain of dependent operations. There is at least one pair.
  Value series(Value x, const std::vector<double>& terms) {
    Value square = times(x, x);
    Value sum = terms.size() % 2 == 1 ? number(terms.back()) : nullptr;
    for (std::size_t pair = terms.size() / 2; pair-- > 0;) {
      Value two = fused(x, number(terms[2 * pair + 1]), number(terms[2 * pair]));
      sum = sum == nullptr ? two : fused(sum, square, two);
    }
    return sum;
  }

  /// The exact sum, if the first is 0 or the larger in size.
  Sum ordered_sum(Value larger, Value smaller) {
    Value high = plus(larger, smaller);
    return {high, plus(minus(larger, high), smaller)};
  }

  /// Beyond these bounds the exponential is 0 or infinite.
  Value within_exponents(Value x) {
    constexpr double bound = 750;
    x = ir_.select(below(number(bound), x), number(bound), x);
    return ir_.select(ir_.compare(LLVMRealOGT, number(-bound), x), number(-bound), x);
  }

  Value from_exponent(Value rounded) { return ir_.as_number(ir_.with_bits(LLVMShl, ir_.as_bits(rounded), 52)); }

  /// The one nearest to exp(x).
  PowerOfTwo power_of_two_near(Value x) {
    Value rounded = fused(x, number(std::numbers::log2e), number(rounder));
    Value n = minus(rounded, number(rounder));
    Value half = fused(n, number(0.5), number(rounder));
    Value other_half = minus(rounded, half);
    return {n, from_exponent(half), from_exponent(plus(other_half, number(rounder))), other_half};
  }

  /// Of a normal number above 0.
  Parts split(Value x) {
    constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
    constexpr auto bottom = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    Value shifted = ir_.with_bits(LLVMAdd, ir_.as_bits(x), one - bottom);
    Value biased = ir_.with_bits(LLVMOr, ir_.with_bits(LLVMLShr, shifted, 52), std::bit_cast<std::uint64_t>(0x1p52));
    Value digits = ir_.with_bits(LLVMAdd, ir_.with_bits(LLVMAnd, shifted, (std::uint64_t{1} << 52U) - 1), bottom);
    return {minus(ir_.as_number(biased), number(0x1p52 + 1023)), minus(ir_.as_number(digits), number(1))};
  }

  Sum long_logarithm(Value x) {
    const auto [e, f] = split(x);
    Value inverse = ir_.arithmetic(Op::divide, {number(1), plus(f, number(2))});
    Value s = times(f, inverse);
    // The remainder of the division is f - 2 s - s f, in which the first difference is exact.
    Value s_low = times(fused(negative(s), f, fused(s, number(-2), f)), inverse);
    Value square = times(s, s);
    Value cubic = times(times(s, square), series(square, atanh_terms(23)));
    const Sum linear = ordered_sum(times(e, number(log_two_high)), plus(s, s));
    Value small = fused(s_low, fused(square, number(2), number(2)), fused(e, number(log_two_low), linear.low));
    return ordered_sum(linear.high, plus(cubic, small));
  }

  /// The result in the lanes where `is_usual`, and the library's in the others. The call is made only if one needs it.
  Value or_library(Value is_usual, Value result, Op op, const Values& args) {
    LLVMBuilderRef builder = ir_.builder_;
    std::array<LLVMBasicBlockRef, 2> sources{LLVMGetInsertBlock(builder), ir_.new_block()};
    LLVMBasicBlockRef after = ir_.new_block();
    Value unusual = ir_.mask_of(ir_.apply(Op::opposite, {is_usual}), ir_.whole(0));
    mark_as_likely(LLVMBuildCondBr(builder, LLVMBuildIsNull(builder, unusual, ""), after, sources[1]));

    LLVMPositionBuilderAtEnd(builder, sources[1]);
    void* const function = vector_function(op, ir_.shape_.instructions);
    Value called = op == Op::power ? ir_.library(function, args) : lane_by_lane(function, args.front());
    std::array<Value, 2> results{result, ir_.select(ir_.truths_of(unusual, ir_.whole(0)), called, result)};
    sources[1] = LLVMGetInsertBlock(builder);
    LLVMBuildBr(builder, after);

    LLVMPositionBuilderAtEnd(builder, after);
    Value joined = LLVMBuildPhi(builder, ir_.reals_, "");
    LLVMAddIncoming(joined, results.data(), sources.data(), 2);
    return joined;
  }

  /// The library reduces an angle in a way that it chooses by the largest in the register, and the last bit can depend
  /// on that. So each angle gets a register to itself.
  Value lane_by_lane(void* function, Value x) {
    const std::size_t width = ir_.shape_.width;
    if (width == 1) return ir_.library(function, {x});
    LLVMBuilderRef builder = ir_.builder_;
    const auto replace_lane = [&](Value lane, const Values& so_far) {
      Value alone = ir_.splat(LLVMBuildExtractElement(builder, x, lane, ""), static_cast<unsigned>(width));
      Value result = LLVMBuildExtractElement(builder, ir_.library(function, {alone}), ir_.whole(0), "");
      return Values{LLVMBuildInsertElement(builder, so_far.front(), result, lane, "")};
    };
    return ir_.loop(width, {x}, replace_lane).front();
  }

  /// Says that the branch nearly always takes its first way, so that registers are saved only on the other.
  void mark_as_likely(Value branch) {
    constexpr unsigned odds = 10'000;
    const std::string_view kind = "prof";
    const std::string_view name = "branch_weights";
    LLVMTypeRef weight = LLVMInt32TypeInContext(ir_.context_);
    std::array<LLVMMetadataRef, 3> entries{LLVMMDStringInContext2(ir_.context_, name.data(), name.size()),
                                           LLVMValueAsMetadata(LLVMConstInt(weight, odds, 0)),
                                           LLVMValueAsMetadata(LLVMConstInt(weight, 1, 0))};
    LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(ir_.context_, kind.data(), static_cast<unsigned>(kind.size())),
                    LLVMMetadataAsValue(ir_.context_, LLVMMDNodeInContext2(ir_.context_, entries.data(), 3)));
  }

  Ir& ir_;
};

Ir::Value Ir::written_out(Op op, const Values& x) {
  switch (op) {
    case Op::exp:
    case Op::expm1: return Maths(*this).exponential(op, x[0]);
    case Op::log: return Maths(*this).logarithm(x[0]);
    case Op::sin:
    case Op::cos:
    case Op::tan: return Maths(*this).trigonometric(op, x[0]);
    case Op::power: return shape_.instructions.fuses ? Maths(*this).power(x[0], x[1]) : nullptr;
    default: return nullptr;
  }
}

}  // namespace archipel
