#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "codegen/code.hpp"
#include "platform/memory.hpp"

namespace archipel {

/// One lane's values of a field, row by row.
class Rows {
 public:
  Rows(double* first, std::size_t stride) : first_(first), stride_(stride) {}
  double& operator[](std::size_t row) const { return first_[row * stride_]; }

 private:
  double* first_;
  std::size_t stride_;
};

/// The memory that a program's kernels work on. It belongs to one thread.
class Lanes {
 public:
  /// `context` is handed to callbacks.
  explicit Lanes(const Code& code, const void* context = nullptr);

  [[nodiscard]] std::size_t count() const { return starts_.size(); }
  [[nodiscard]] Mask all() const { return ~Mask{0} >> (64 - count()); }
  /// How far apart the rows of a lane are.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  [[nodiscard]] const Shape& shape() const { return code_.shape(); }

  /// Makes room for the code of a continuation of the program, and keeps all values. No `Rows` stay valid.
  void extend(const Code& continuation);

  void run(Kernel kernel, Mask lanes) {
    if (!kernel || lanes == 0) return;
    const Code& code = kernel.index < latest_->program().first_kernel() ? code_ : *latest_;
    code.run(kernel, memory_.get(), scratch_, flags_.data(), lanes, context_, group_bytes_);
  }

  /// Those of the lanes in which the flag is set.
  [[nodiscard]] Mask where(Flag flag, Mask lanes) const { return flags_[flag.index] & lanes; }

  void set(Flag flag, Mask lanes, bool value) {
    flags_[flag.index] = value ? flags_[flag.index] | lanes : flags_[flag.index] & ~lanes;
  }

  /// A field without rows has its one value in every row.
  [[nodiscard]] Rows rows(const Expr& field, std::size_t lane) const {
    return {&at(field, lane), field.by_patch() ? stride_ : 0};
  }
  [[nodiscard]] double& at(const Expr& field, std::size_t lane) const { return starts_[lane][field->index * stride_]; }

  /// Of the first row of the field with this index.
  [[nodiscard]] const double* address(std::size_t index, std::size_t lane) const {
    return starts_[lane] + index * stride_;
  }

  void fill(const Expr& field, Mask lanes, double value) const {
    for_each_lane(lanes, [&](std::size_t lane) { at(field, lane) = value; });
  }

  /// Copies a field in these lanes, and in any that share a group with them.
  void copy(const Expr& from, const Expr& to, Mask lanes) const {
    const std::size_t count = std::max<std::size_t>(from->rows, 1) * stride_;
    for (std::size_t lane = 0; lane < starts_.size(); lane += stride_) {
      if ((lanes >> lane) << (64 - stride_) != 0) std::copy_n(&at(from, lane), count, &at(to, lane));
    }
  }

  /// Every field and flag of one lane, in an order that is the same for any shape. Those of the continuation are left
  /// out unless `extended`.
  [[nodiscard]] std::vector<double> contents(std::size_t lane, bool extended = false) const;
  /// Gives false, and changes nothing, if they are of another program.
  bool set_contents(std::size_t lane, const std::vector<double>& contents, bool extended = false);

 private:
  void lay_out();

  const Code& code_;
  const Code* latest_;  ///< The same, or its continuation.
  const void* context_;
  std::size_t stride_;
  ZeroedPages memory_;
  double* scratch_ = nullptr;
  std::size_t group_bytes_ = 0;
  std::vector<double*> starts_;
  std::vector<Mask> flags_;
};

}  // namespace archipel
