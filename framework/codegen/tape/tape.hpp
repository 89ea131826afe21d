// Straight-line work on one register, as a table for the interpreter.
//
// A tape takes a hundredth of the time to make that machine code takes, and that time is in proportion to its length.
// It runs at about a nanosecond for an operation. Equal operations are brought together into stretches, each of which
// is one tight loop, and a slot is used again as soon as its value is dead, so that the slots stay in the cache.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "codegen/program.hpp"
#include "codegen/tape/interpreter.hpp"
#include "codegen/target.hpp"

namespace archipel {

class Tape {
 public:
  /// A value in memory, at bases[base] + offset + row*row_bytes, and the way to read or write it.
  struct Place {
    Operation::Kind access;
    std::size_t base = 0;
    std::size_t offset = 0;
    std::size_t row_bytes = 0;
  };
  struct Output {
    Expr value;
    Place place;
    Op reduction = Op::constant;  ///< For the access `reduce`.
  };
  /// Where a value is to be read, or nothing if the tape is to work it out. For a sum over links, it may be the place
  /// of what is sent, with the access `sum_links`.
  using Locate = std::function<std::optional<Place>(const Expr&)>;

  /// What a tape is run on.
  struct Frame {
    double* slots;
    const std::uintptr_t* bases;
    const void* context;
    Mask active;  ///< The numbers of the register that count.
    std::size_t first_lane = 0;
    std::uintptr_t fields = 0;  ///< Where sums over links find weights that vary.
    std::size_t row = 0;
  };

  /// All reading comes before the first output is written. The expressions must outlive the tape.
  Tape(const std::vector<Output>& outputs, const Locate& locate, const Shape& shape, Interpreter& interpreter);
  Tape(Tape&&) = default;  // A copy would point into the original.

  [[nodiscard]] std::size_t slots() const { return slots_; }
  /// About how many nanoseconds machine code would save each time.
  [[nodiscard]] std::size_t overhead() const { return overhead_; }
  void run(const Frame& frame) const;

 private:
  class Recorder;

  /// Entries of one operation, whose places have one base.
  struct Stretch {
    const Interpreter::Function* function;  ///< Null where the host is asked.
    std::uint32_t first;
    std::uint32_t end;
    std::uint32_t base;
    std::uint32_t row_bytes;
    Operation operation;
  };

  void ask_host_for(const Stretch& stretch, const Frame& frame) const;

  std::size_t width_;
  std::size_t field_row_bytes_;
  bool along_rows_;
  std::vector<std::uint32_t> words_;
  std::vector<Stretch> stretches_;
  std::set<std::vector<std::uint32_t>> term_lists_;  ///< The rows of a dense matrix all have the same.
  std::size_t slots_ = 0;
  std::size_t overhead_ = 0;
};

}  // namespace archipel
