#include "codegen/ir.hpp"

#include <array>
#include <bit>
#include <stdexcept>

namespace archipel {
namespace {

unsigned count_of(const Ir::Values& values) { return static_cast<unsigned>(values.size()); }

LLVMTypeRef function_type(LLVMTypeRef result, LLVMTypeRef parameter, std::size_t count) {
  std::vector<LLVMTypeRef> parameters(count, parameter);
  return LLVMFunctionType(result, parameters.data(), static_cast<unsigned>(count), 0);
}

}  // namespace

Ir::Ir(LLVMModuleRef module, const Shape& shape)
    : shape_(shape),
      module_(module),
      context_(LLVMGetModuleContext(module)),
      builder_(LLVMCreateBuilderInContext(context_)),
      whole_(LLVMInt64TypeInContext(context_)),
      real_(LLVMDoubleTypeInContext(context_)),
      reals_(lanes_of(real_)) {}

Ir::~Ir() { LLVMDisposeBuilder(builder_); }

Ir::Values Ir::begin_function(const char* name) {
  Values parameters(6);
  function_ = LLVMAddFunction(module_, name, function_type(LLVMVoidTypeInContext(context_), whole_, parameters.size()));
  const std::string_view no_unwind = "nounwind";
  LLVMAddAttributeAtIndex(
      function_, static_cast<LLVMAttributeIndex>(LLVMAttributeFunctionIndex),
      LLVMCreateEnumAttribute(context_, LLVMGetEnumAttributeKindForName(no_unwind.data(), no_unwind.size()), 0));
  // Without a frame pointer the stack cannot be aligned, and each spilled register straddles two cache lines.
  LLVMAddTargetDependentFunctionAttr(function_, "frame-pointer", "all");
  LLVMPositionBuilderAtEnd(builder_, new_block());
  LLVMGetParams(function_, parameters.data());
  return parameters;
}

void Ir::end_function() { LLVMBuildRetVoid(builder_); }

LLVMBasicBlockRef Ir::new_block() { return LLVMAppendBasicBlockInContext(context_, function_, ""); }

Ir::Values Ir::loop(Value first, Value end, Values carried, const std::function<Values(Value, Values)>& body,
                    std::size_t stride) {
  LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
  LLVMBasicBlockRef turn = new_block();
  LLVMBasicBlockRef after = new_block();
  Value enters = LLVMBuildICmp(builder_, LLVMIntULT, first, end, "");
  const bool may_skip = LLVMIsConstant(enters) == 0;
  may_skip ? LLVMBuildCondBr(builder_, enters, turn, after) : LLVMBuildBr(builder_, turn);
  const auto joined = [&](Value initial) {
    Value phi = LLVMBuildPhi(builder_, LLVMTypeOf(initial), "");
    LLVMAddIncoming(phi, &initial, &before, 1);
    return phi;
  };

  LLVMPositionBuilderAtEnd(builder_, turn);
  Value index = joined(first);
  Values current;
  for (Value initial : carried) current.push_back(joined(initial));
  Values next = body(index, current);
  Value next_index = LLVMBuildAdd(builder_, index, whole(stride), "");
  LLVMBasicBlockRef last = LLVMGetInsertBlock(builder_);
  LLVMBuildCondBr(builder_, LLVMBuildICmp(builder_, LLVMIntULT, next_index, end, ""), turn, after);
  LLVMAddIncoming(index, &next_index, &last, 1);

  LLVMPositionBuilderAtEnd(builder_, after);
  for (std::size_t i = 0; i < next.size(); ++i) {
    LLVMAddIncoming(current[i], &next[i], &last, 1);
    carried[i] = may_skip ? joined(carried[i]) : next[i];
    if (may_skip) LLVMAddIncoming(carried[i], &next[i], &last, 1);
  }
  return carried;
}

Ir::Values Ir::loop(std::size_t count, Values carried, const std::function<Values(Value, Values)>& body) {
  return count == 1 ? body(whole(0), std::move(carried)) : loop(whole(0), whole(count), std::move(carried), body);
}

void Ir::unless_zero(Value whole_number, const std::function<void()>& body) {
  LLVMBasicBlockRef inside = new_block();
  LLVMBasicBlockRef after = new_block();
  LLVMBuildCondBr(builder_, LLVMBuildIsNull(builder_, whole_number, ""), after, inside);
  LLVMPositionBuilderAtEnd(builder_, inside);
  body();
  LLVMBuildBr(builder_, after);
  LLVMPositionBuilderAtEnd(builder_, after);
}

Ir::Value Ir::whole(std::size_t value) const { return LLVMConstInt(whole_, value, 0); }
Ir::Value Ir::address_of(const void* host) const { return whole(reinterpret_cast<std::uintptr_t>(host)); }

Ir::Value Ir::affine(Value base, Value index, std::size_t stride, std::size_t offset) {
  if (index != whole(0)) base = LLVMBuildAdd(builder_, base, product(index, whole(stride)), "");
  return offset == 0 ? base : LLVMBuildAdd(builder_, base, whole(offset), "");
}

Ir::Value Ir::pointer(Value address, LLVMTypeRef to) {
  return LLVMBuildIntToPtr(builder_, address, LLVMPointerType(to, 0), "");
}

Ir::Value Ir::opaque(Value value) { return LLVMIsConstant(value) != 0 ? value : LLVMBuildFreeze(builder_, value, ""); }

Ir::Value Ir::difference(Value a, Value b) { return LLVMBuildSub(builder_, a, b, ""); }
Ir::Value Ir::product(Value a, Value b) { return LLVMBuildMul(builder_, a, b, ""); }
Ir::Value Ir::least(Value a, Value b) { return select(LLVMBuildICmp(builder_, LLVMIntULT, a, b, ""), a, b); }

// Rows may start anywhere.
Ir::Value Ir::load(Value address) {
  Value loaded = LLVMBuildLoad2(builder_, reals_, pointer(address, reals_), "");
  if (shape_.along_rows) LLVMSetAlignment(loaded, sizeof(double));
  return loaded;
}

void Ir::store(Value value, Value address) {
  Value stored = LLVMBuildStore(builder_, number(value), pointer(address, reals_));
  if (shape_.along_rows) LLVMSetAlignment(stored, sizeof(double));
}

void Ir::store_first(Value value, Value address) {
  LLVMBuildStore(builder_, LLVMBuildExtractElement(builder_, number(value), whole(0), ""), pointer(address, real_));
}

void Ir::store_whole(Value value, Value address) { LLVMBuildStore(builder_, value, pointer(address, whole_)); }

Ir::Value Ir::load_whole(Value address, unsigned bits) {
  LLVMTypeRef type = LLVMIntTypeInContext(context_, bits);
  return LLVMBuildZExt(builder_, LLVMBuildLoad2(builder_, type, pointer(address, type), ""), whole_, "");
}

Ir::Value Ir::broadcast(Value address) {
  return splat(LLVMBuildLoad2(builder_, real_, pointer(address, real_), ""), static_cast<unsigned>(shape_.width));
}

LLVMTypeRef Ir::lanes_of(LLVMTypeRef scalar) const {
  return shape_.width == 1 ? scalar : LLVMVectorType(scalar, static_cast<unsigned>(shape_.width));
}

Ir::Value Ir::repeated(Value scalar) const {
  Values lanes(shape_.width, scalar);
  return shape_.width == 1 ? scalar : LLVMConstVector(lanes.data(), count_of(lanes));
}

Ir::Value Ir::splat(Value scalar, unsigned width) {
  if (width == 1) return scalar;
  Value empty = LLVMGetUndef(LLVMVectorType(LLVMTypeOf(scalar), width));
  return LLVMBuildShuffleVector(builder_, LLVMBuildInsertElement(builder_, empty, scalar, whole(0), ""), empty,
                                LLVMConstNull(LLVMVectorType(LLVMInt32TypeInContext(context_), width)), "");
}

Ir::Value Ir::constant(double value) const { return repeated(LLVMConstReal(real_, value)); }
bool Ir::is_mask(Value value) const { return shape_.width > 1 && LLVMTypeOf(value) == lanes_of(whole_); }

// Without mask registers, a comparison gives a number's width of ones or zeros. LLVM packs such truths into a narrower
// register for each logical operation and unpacks them again, unless they are whole numbers whose origin it cannot see.
Ir::Value Ir::as_mask(Value truths) {
  if (is_mask(truths)) return truths;
  if (shape_.width == 1 || shape_.instructions.name == "avx512") return truth(truths);
  return LLVMBuildFreeze(builder_, LLVMBuildSExt(builder_, truth(truths), lanes_of(whole_), ""), "");
}

Ir::Value Ir::number(Value value) {
  if (is_mask(value)) return as_number(LLVMBuildAnd(builder_, value, as_bits(constant(1)), ""));
  return LLVMTypeOf(value) == reals_ ? value : select(value, constant(1), constant(0));
}

Ir::Value Ir::truth(Value value) {
  if (is_mask(value)) return LLVMBuildICmp(builder_, LLVMIntSLT, value, repeated(whole(0)), "");
  return LLVMTypeOf(value) == reals_ ? compare(LLVMRealUNE, value, constant(0)) : value;
}

Ir::Value Ir::bits(Value mask, Value first, std::size_t count) {
  return LLVMBuildAnd(builder_, LLVMBuildLShr(builder_, mask, first, ""), whole(~std::uint64_t{0} >> (64 - count)), "");
}

Ir::Value Ir::truths_of(Value mask, Value first) {
  LLVMTypeRef narrow = LLVMIntTypeInContext(context_, static_cast<unsigned>(shape_.width));
  Value low = LLVMBuildTrunc(builder_, LLVMBuildLShr(builder_, mask, first, ""), narrow, "");
  return as_mask(LLVMBuildBitCast(builder_, low, lanes_of(LLVMInt1TypeInContext(context_)), ""));
}

Ir::Value Ir::truths_from(Value position) {
  return truths_of(LLVMBuildShl(builder_, whole(~std::size_t{0}), position, ""), whole(0));
}

Ir::Value Ir::mask_of(Value truths, Value first) {
  Value low = LLVMBuildBitCast(builder_, truth(truths),
                               LLVMIntTypeInContext(context_, static_cast<unsigned>(shape_.width)), "");
  return LLVMBuildShl(builder_, LLVMBuildZExt(builder_, low, whole_, ""), first, "");
}

Ir::Value Ir::merged(Value mask, Value update, Value where, Value first) {
  update = LLVMBuildShl(builder_, update, first, "");
  where = LLVMBuildShl(builder_, where, first, "");
  return LLVMBuildXor(builder_, mask, LLVMBuildAnd(builder_, LLVMBuildXor(builder_, mask, update, ""), where, ""), "");
}

Ir::Value Ir::compare(LLVMRealPredicate predicate, Value a, Value b) {
  return LLVMBuildFCmp(builder_, predicate, a, b, "");
}
Ir::Value Ir::select(Value condition, Value yes, Value no) {
  return LLVMBuildSelect(builder_, is_mask(condition) ? truth(condition) : condition, yes, no, "");
}

Ir::Value Ir::intrinsic(std::string_view name, Values args) {
  const unsigned id = LLVMLookupIntrinsicID(name.data(), name.size());
  LLVMTypeRef type = LLVMTypeOf(args.front());
  return LLVMBuildCall2(builder_, LLVMIntrinsicGetType(context_, id, &type, 1),
                        LLVMGetIntrinsicDeclaration(module_, id, &type, 1), args.data(), count_of(args), "");
}

// A single lane goes through the same vector function, so that a run has the same bits alone as in a sweep.
Ir::Value Ir::library(void* function, Values args) {
  const auto width = static_cast<unsigned>(shape_.instructions.width);
  if (shape_.width == 1) {
    for (Value& arg : args) arg = splat(arg, width);
  }
  LLVMTypeRef type = function_type(LLVMVectorType(real_, width), LLVMVectorType(real_, width), args.size());
  Value result = LLVMBuildCall2(builder_, type, pointer(address_of(function), type), args.data(), count_of(args), "");
  return shape_.width == 1 ? LLVMBuildExtractElement(builder_, result, whole(0), "") : result;
}

void Ir::call(const void* function, Values args) {
  LLVMTypeRef type = function_type(LLVMVoidTypeInContext(context_), whole_, args.size());
  LLVMBuildCall2(builder_, type, pointer(address_of(function), type), args.data(), count_of(args), "");
}

Ir::Value Ir::apply(Op op, const Values& args) {
  switch (op) {
    case Op::both: return LLVMBuildAnd(builder_, as_mask(args[0]), as_mask(args[1]), "");
    case Op::either: return LLVMBuildOr(builder_, as_mask(args[0]), as_mask(args[1]), "");
    case Op::opposite: return LLVMBuildNot(builder_, as_mask(args[0]), "");
    case Op::choose: return select(truth(args[0]), number(args[1]), number(args[2]));
    default: break;
  }
  Values numbers;
  for (Value arg : args) numbers.push_back(number(arg));
  if (Value result = written_out(op, numbers)) return result;
  void* const function = vector_function(op, shape_.instructions);
  return function != nullptr ? library(function, numbers) : arithmetic(op, numbers);
}

Ir::Value Ir::arithmetic(Op op, const Values& x) {
  switch (op) {
    case Op::add: return LLVMBuildFAdd(builder_, x[0], x[1], "");
    case Op::subtract: return LLVMBuildFSub(builder_, x[0], x[1], "");
    case Op::multiply: return LLVMBuildFMul(builder_, x[0], x[1], "");
    case Op::divide: return LLVMBuildFDiv(builder_, x[0], x[1], "");
    case Op::negate: return LLVMBuildFNeg(builder_, x[0], "");
    case Op::multiply_add: return intrinsic("llvm.fmuladd", x);
    case Op::sqrt: return intrinsic("llvm.sqrt", x);
    case Op::abs: return intrinsic("llvm.fabs", x);
    case Op::floor: return intrinsic("llvm.floor", x);
    case Op::ceil: return intrinsic("llvm.ceil", x);
    case Op::less: return compare(LLVMRealOLT, x[0], x[1]);
    case Op::less_equal: return compare(LLVMRealOLE, x[0], x[1]);
    case Op::equal: return compare(LLVMRealOEQ, x[0], x[1]);
    case Op::not_equal: return compare(LLVMRealUNE, x[0], x[1]);
    case Op::min:
    case Op::max:
      return select(compare(LLVMRealUNO, x[0], x[0]), x[0],
                    select(compare(op == Op::min ? LLVMRealOLT : LLVMRealOGT, x[0], x[1]), x[0], x[1]));
    case Op::mod: {
      Value quotient = apply(Op::floor, {apply(Op::divide, x)});
      Value rest = apply(Op::subtract, {x[0], apply(Op::multiply, {x[1], quotient})});
      return select(compare(LLVMRealOLT, apply(Op::multiply, {rest, x[1]}), constant(0)), constant(0), rest);
    }
    case Op::rough_root: {
      // The bits of a double, read as a whole number, are close to its logarithm, scaled and shifted.
      constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
      Value logarithm = LLVMBuildBitCast(builder_, x[0], lanes_of(whole_), "");
      Value scaled = LLVMBuildLShr(builder_, logarithm, repeated(whole(4)), "");
      return LLVMBuildBitCast(builder_, LLVMBuildSub(builder_, repeated(whole(one + one / 16)), scaled, ""), reals_,
                              "");
    }
    default: throw std::logic_error("an operation reached a kernel before it was lowered");
  }
}

// The sums lie side by side in vector registers.
Ir::Values Ir::dealt_products(Value first_array, Value second_array, Value count, std::size_t sums) {
  LLVMTypeRef type = LLVMVectorType(real_, static_cast<unsigned>(sums));
  const auto numbers = [&](Value array, Value index) {
    Value loaded = LLVMBuildLoad2(builder_, type, pointer(affine(array, index, sizeof(double)), type), "");
    LLVMSetAlignment(loaded, sizeof(double));
    return loaded;
  };
  const auto add_products = [&](Value index, const Values& so_far) {
    return Values{intrinsic("llvm.fmuladd", {numbers(first_array, index), numbers(second_array, index), so_far[0]})};
  };
  Value all = loop(whole(0), count, {LLVMConstNull(type)}, add_products, sums).front();
  Values each;
  for (std::size_t k = 0; k < sums; ++k) each.push_back(LLVMBuildExtractElement(builder_, all, whole(k), ""));
  return each;
}

Ir::Value Ir::reduce(Op op, Value so_far, Value next) {
  // A truth is never NaN, and nor is the greatest of those before it.
  const bool is_truth = LLVMTypeOf(next) != reals_;
  next = number(next);
  if (op == Op::patch_max && is_truth) return select(compare(LLVMRealOGT, so_far, next), so_far, next);
  if (op == Op::patch_min)
    return select(compare(LLVMRealUNO, so_far, so_far), next, select(compare(LLVMRealOLT, next, so_far), next, so_far));
  return arithmetic(op == Op::patch_sum ? Op::add : Op::max, {so_far, next});
}

}  // namespace archipel
