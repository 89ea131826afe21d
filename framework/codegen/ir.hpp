// The few kinds of LLVM instruction that kernels are made of, on registers of lanes.
#pragma once

#include <llvm-c/Core.h>

#include <functional>
#include <string_view>
#include <vector>

#include "codegen/target.hpp"

namespace archipel {

class Ir {
 public:
  /// A register of numbers or of truths, or a whole number or an address.
  using Value = LLVMValueRef;
  using Values = std::vector<Value>;

  Ir(LLVMModuleRef module, const Shape& shape);
  ~Ir();
  Ir(const Ir&) = delete;
  Ir& operator=(const Ir&) = delete;

  /// Starts `void name(memory, scratch, flags, lanes, context, group_bytes)` and gives its parameters, the addresses as
  /// whole numbers.
  Values begin_function(const char* name);
  void end_function();

  /// Runs the body for first <= i < end, handing `carried` from each turn to the next.
  Values loop(Value first, Value end, Values carried, const std::function<Values(Value, Values)>& body,
              std::size_t stride = 1);
  Values loop(std::size_t count, Values carried, const std::function<Values(Value, Values)>& body);
  void unless_zero(Value whole, const std::function<void()>& body);

  [[nodiscard]] Value whole(std::size_t value) const;
  [[nodiscard]] Value address_of(const void* host) const;
  /// base + index*stride + offset
  Value affine(Value base, Value index, std::size_t stride, std::size_t offset = 0);

  /// The same whole number, with its origin hidden from LLVM. Looking for cheaper ways to step hundreds of addresses
  /// through a loop would take it a fifth of its time, and gain nothing.
  Value opaque(Value value);
  Value difference(Value a, Value b);
  Value product(Value a, Value b);
  Value least(Value a, Value b);

  Value load(Value address);
  void store(Value value, Value address);
  /// The first number of a register.
  void store_first(Value value, Value address);
  Value load_whole(Value address, unsigned bits = 64);
  void store_whole(Value value, Value address);
  /// One number from memory, in every lane.
  Value broadcast(Value address);

  [[nodiscard]] Value constant(double value) const;
  Value number(Value value);
  Value truth(Value value);
  /// The truths held in the bits of `mask` from `first` on, and the reverse.
  Value truths_of(Value mask, Value first);
  Value mask_of(Value truths, Value first);
  /// True from this position on.
  Value truths_from(Value position);
  /// `mask` with the bits under `where` taken from `update`. Those two begin at the bit `first`.
  Value merged(Value mask, Value update, Value where, Value first);
  Value bits(Value mask, Value first, std::size_t count);

  /// An arithmetic operation.
  Value apply(Op op, const Values& args);
  /// Op::uniform or Op::exponential, for each of the counters.
  Values draw(Op op, Value key, const std::vector<Values>& counters);
  /// For a shape of single numbers: the products of two arrays, dealt out in turn to so many sums. `count` is a
  /// multiple of that.
  Values dealt_products(Value first_array, Value second_array, Value count, std::size_t sums);
  /// One step of a reduction across rows.
  Value reduce(Op op, Value so_far, Value next);
  /// Calls a function of the host that takes whole numbers and addresses.
  void call(const void* function, Values args);

 private:
  class Maths;

  [[nodiscard]] LLVMTypeRef lanes_of(LLVMTypeRef scalar) const;
  [[nodiscard]] Value repeated(Value scalar) const;
  Value pointer(Value address, LLVMTypeRef to);
  Value splat(Value scalar, unsigned width);
  Value intrinsic(std::string_view name, Values args);
  Value library(void* function, Values args);
  [[nodiscard]] bool is_mask(Value value) const;
  Value as_mask(Value truths);
  Value compare(LLVMRealPredicate predicate, Value a, Value b);
  Value select(Value condition, Value yes, Value no);
  /// A mathematical function without a call, or null if it is left to the library.
  Value written_out(Op op, const Values& x);
  Value arithmetic(Op op, const Values& x);
  LLVMBasicBlockRef new_block();

  Value with_bits(LLVMOpcode op, Value a, std::uint64_t b);
  Value as_bits(Value number);
  Value as_number(Value bits);
  std::vector<Values> philox(Value key, std::vector<Values> counters);
  Values minus_log(const Values& uniforms);

  Shape shape_;
  LLVMModuleRef module_;
  LLVMContextRef context_;
  LLVMBuilderRef builder_;
  LLVMTypeRef whole_;
  LLVMTypeRef real_;
  LLVMTypeRef reals_;
  Value function_ = nullptr;
};

}  // namespace archipel
