// The operations of tapes, as machine code. Each is a loop over table entries, and its arithmetic is written by the
// same `Ir` that writes unrolled kernels. So a block has the same bits on a tape as it has compiled.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "expression/op.hpp"

namespace archipel {

class Ir;

/// An entry of a tape is its wide words, of 64 bits, then the slot of its result, then the slots of its arguments. A
/// slot holds one register, and is given by its distance in bytes from the first.
///
/// A sum over links whose weights are in a field has the `op` field. In place of the address of the weights it has
/// their offset in the memory of the fields, and then the bytes between them.
///
/// With one number in a register, the terms of a weighted sum are first lined up in consecutive slots, so that vector
/// instructions can take them. Its last two wide words are the first of those slots, and the number of terms to copy
/// there. That is 0 if they are those of the sum before, as in the rows of a dense matrix.
struct Operation {
  /// The comments name the wide words. An offset counts from the base that the operation is called with.
  enum class Kind : std::uint8_t {
    constant,      ///< The value.
    load,          ///< An offset.
    broadcast,     ///< An offset.
    sum_links,     ///< An offset, the bytes between rows, and the addresses of the starts, sources and weights.
    calculate,     ///< None.
    draw,          ///< The key.
    weighted_sum,  ///< The addresses of the weights and of the slots of the terms, their number, and two more.
    ask_host,      ///< The address of the node. This kind has no machine code.
    store,         ///< An offset. This kind and the next two have an argument and no result.
    store_first,   ///< An offset.
    reduce,        ///< An offset.
  };

  Kind kind;
  Op op = Op::constant;
  std::uint8_t slots = 1;

  [[nodiscard]] std::size_t wide_words() const;
  /// The length of an entry in words of 32 bits, padded so that wide words are aligned.
  [[nodiscard]] std::size_t words() const { return wide_words() == 0 ? slots : 2 * wide_words() + slots + slots % 2U; }
  auto operator<=>(const Operation&) const = default;  // NOLINT(modernize-use-nullptr): it misreads the 0.
};

class Interpreter {
 public:
  /// `detail` is the row for a sum over links, and otherwise the mask of the active numbers in a register.
  using Function = void (*)(void* slots, const std::uint32_t* first, const std::uint32_t* end, std::uintptr_t base,
                            std::uint64_t detail, std::uintptr_t fields);

  /// Where the function will be, once it has been emitted and linked.
  const Function* require(const Operation& operation) { return &functions_[operation]; }

  /// Whether any function has been required since the last `link`. The other two calls concern only those.
  [[nodiscard]] bool is_incomplete() const;
  void emit(Ir& ir, std::size_t width) const;
  void link(const std::function<std::uintptr_t(const std::string&)>& find);

 private:
  std::map<Operation, Function> functions_;
};

}  // namespace archipel
