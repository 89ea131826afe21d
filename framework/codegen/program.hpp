// What is to be compiled: fields of memory, and kernels that assign expressions to them.
//
// A kernel works on up to 64 lanes at once. A lane is a problem of its own, and every field has its values in each
// lane. A kernel is run on a set of lanes and leaves the others as they are.
#pragma once

#include <bit>
#include <cstdint>
#include <unordered_set>
#include <utility>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// A set of lanes, one bit each.
using Mask = std::uint64_t;

constexpr Mask only(std::size_t lane) { return Mask{1} << lane; }

template <class Visit>
void for_each_lane(Mask lanes, const Visit& visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<std::size_t>(std::countr_zero(lanes)));
}

/// A yes or no for each lane, which a kernel sets and the host reads.
struct Flag {
  std::size_t index = 0;
};

/// Assignments that happen at once: each reads the fields as they were. Of fields that overlap but differ in their
/// number of rows, a block may not write one and read the other.
struct Block {
  std::vector<std::pair<Expr, Expr>> assignments;
  std::vector<std::pair<Flag, Expr>> marks;
  /// Fields whose values are used up before any other lanes are worked on. The kernel may leave anything in the idle
  /// lanes of these, which saves it reading them first.
  std::unordered_set<Expr> temporaries{};

  void set(const Expr& field, const Expr& value);
  void set(const std::vector<Expr>& fields, const std::vector<Expr>& values);
  /// Makes temporaries of all fields that have been set so far.
  void make_temporary();
  /// Sets the flag where the condition holds in any row.
  void mark(Flag flag, const Expr& condition);
  [[nodiscard]] bool empty() const { return assignments.empty() && marks.empty(); }
};

/// A kernel that has been added to a program. The default one does nothing.
struct Kernel {
  std::size_t index = 0;
  explicit operator bool() const { return index != 0; }
};

/// A kernel that runs once in a run, or less, is compiled quickly rather than well. One whose use is unknown starts on
/// a tape, and is compiled once it has run often enough to repay that. So do most kernels of a large program.
enum class Use { often, seldom, unknown };

class Program {
 public:
  struct Entry {
    Block block;
    Use use;
  };

  /// A new field with one value in each lane, or one in each of its rows. It starts as 0.
  Expr field(std::size_t rows = 0);
  Flag flag() { return {flags_++}; }
  Kernel add(Block block, Use use = Use::often);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t flags() const { return flags_; }
  /// Kernel i is entry i - first_kernel().
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] std::size_t first_kernel() const { return first_kernel_; }
  /// A whole number that tells the layouts of different programs apart.
  [[nodiscard]] double layout() const { return layout_; }

  /// A program that has these fields and flags and may add more, for kernels that are compiled later or never.
  [[nodiscard]] Program continuation() const;

 private:
  std::size_t rows_ = 0;
  std::size_t flags_ = 0;
  std::size_t first_kernel_ = 1;
  std::uint32_t layout_ = 0;
  std::vector<Entry> entries_;
};

/// A field cut into fields of `rows` rows each.
std::vector<Expr> slices(const Expr& field, std::size_t rows);

}  // namespace archipel
