#pragma once

#include <unordered_map>

#include "codegen/ir.hpp"
#include "codegen/plan.hpp"
#include "expression/rewrite.hpp"

namespace archipel {

constexpr std::size_t most_host_args = 3;

/// Works out a lookup, an element, a callback or one draw. Argument i is at args[i*stride].
double ask_host(const Node& node, const void* context, const double* args, std::size_t stride, std::size_t lane,
                std::size_t row);

/// Makes `size` draws. Argument i of each is from args[i*size] on, and the draws replace the first.
void draw_on_host(const Node& node, double* args, std::size_t size);

/// The value from which a reduction across rows starts.
double neutral(Op reduction);

/// The order of a weighted sum. Its terms are dealt out in turn to partial sums, so that none waits on its own last
/// term. The terms that are left over are added to their total.
struct PartialSums {
  static constexpr std::size_t count_bits = 3;
  static constexpr std::size_t count = std::size_t{1} << count_bits;

  static Ir::Value total(Ir& ir, Ir::Values sums) {
    for (std::size_t half = count / 2; half > 0; half /= 2) {
      for (std::size_t k = 0; k < half; ++k) sums[k] = ir.apply(Op::add, {sums[k], sums[k + half]});
    }
    return sums.front();
  }
};

/// Writes the instructions for expressions. A value is one register for each part of a group. What those registers
/// hold, lanes or rows, is for a subclass to say.
class Emitter {
 public:
  using Value = Ir::Value;
  using Values = Ir::Values;

  Emitter(Ir& ir, const Shape& shape, const Plan& plan) : ir_(ir), shape_(shape), plan_(plan) {}
  virtual ~Emitter() = default;

 protected:
  /// A node that is not a constant or arithmetic.
  virtual Values fetch(const Expr& node) = 0;
  virtual Value kept_address(const Expr& node, std::size_t part) = 0;
  virtual void assign(const Expr& field, const Values& value) = 0;
  virtual void mark(Flag flag, const Values& condition) = 0;

  template <class Make>
  Values each_part(const Make& make) {
    Values parts;
    for (std::size_t part = 0; part < shape_.depth; ++part) parts.push_back(make(part));
    return parts;
  }

  /// Works out single values, outside any loop over rows.
  void require(const std::vector<Expr>& roots);
  /// The work of a pass on the present row.
  void emit_row(const Pass& pass);
  /// The single values and the flags.
  void finish(const Block& block);
  /// Stores the value where `active`, and leaves the rest as it is.
  void store_where(Value active, Value value, Value address) {
    ir_.store(ir_.apply(Op::choose, {active, value, ir_.load(address)}), address);
  }

  Ir& ir_;
  const Shape& shape_;
  const Plan& plan_;
  std::unordered_map<Expr, Values> values_;

 private:
  Values compute(const Expr& node);
  Value sum_with_weights(const Expr& node, std::size_t part);
};

}  // namespace archipel
