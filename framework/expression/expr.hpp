// Expressions are immutable graphs. Equal expressions are one node, so `==` is identity and a repeated part is shared.
//
// An expression has one value, or one for each of its `rows`. The rows of a user's expression are the patches.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "expression/op.hpp"

namespace archipel {

/// What a value changes with, besides the patch.
enum Varies : unsigned {
  with_run = 1U << 0U,
  with_time = 1U << 1U,
  with_state = 1U << 2U,
  with_events = 1U << 3U,
  with_past = 1U << 4U,     ///< It holds a delay.
  with_history = 1U << 5U,  ///< It holds a reduction over time.
  with_species = 1U << 6U,
  with_pair = 1U << 7U,
  with_others = 1U << 8U,       ///< It reads other patches.
  with_replicate = 1U << 9U,    ///< It holds a draw,
  with_fresh_draw = 1U << 10U,  ///< which is made afresh at each step or firing.
  with_records = 1U << 11U,     ///< It holds an increase since the previous recorded time.
  during_run = with_time | with_state | with_events | with_past,
};

struct Node;

class Expr {
 public:
  Expr() : Expr(0.0) {}
  Expr(double value);  // NOLINT(google-explicit-constructor): numbers are expressions.
  explicit Expr(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

  const Node* operator->() const { return node_.get(); }
  const Node& operator*() const { return *node_; }
  const Expr& operator[](std::size_t argument) const;
  bool operator==(const Expr& other) const { return node_ == other.node_; }

  [[nodiscard]] bool is(Op op) const;
  [[nodiscard]] bool varies(unsigned with) const;
  /// Whether any operation in it has one of these properties. A walk may pass over a part that has none.
  [[nodiscard]] bool holds(unsigned properties) const;
  [[nodiscard]] bool by_patch() const;

 private:
  std::shared_ptr<const Node> node_;
};

struct Node {
  Op op = Op::constant;
  std::vector<Expr> args{};
  double value = 0;
  std::size_t index =
      0;  ///< Which state, input, event parameter, field or patch; for a reduction, the number of patches.
  std::size_t rows = 0;  ///< 0 for one value that all patches share.
  std::string name{};
  std::shared_ptr<const void> data{};
  unsigned varies = 0;
  unsigned depth = 0;
  unsigned properties = 0;  ///< Of its own operation and all under it.

  template <class Data>
  [[nodiscard]] const Data& as() const {
    return *static_cast<const Data*>(data.get());
  }
};

inline const Expr& Expr::operator[](std::size_t argument) const { return node_->args[argument]; }
inline bool Expr::is(Op op) const { return node_->op == op; }
inline bool Expr::varies(unsigned with) const { return (node_->varies & with) != 0; }
inline bool Expr::holds(unsigned properties) const { return (node_->properties & properties) != 0; }
inline bool Expr::by_patch() const { return node_->rows > 0; }

/// The data of a column: a number for each row.
using Column = std::vector<double>;

/// The data of a weighted sum: a number for each argument, which is neither 0 nor infinite.
using Weights = std::vector<double>;

class LinkWeights;

/// The data of a link sum: row i gets the sum, over k from starts[i] to starts[i + 1], of weights[k] at row sources[k].
///
/// Weights that differ between runs come from `varying` instead, and its parameters are the further arguments of the
/// sum. In a kernel the sum has no such arguments, and its index is that of a field with a row for each link.
struct Inflows {
  std::vector<std::size_t> starts;
  std::vector<std::uint32_t> sources;
  std::vector<double> weights;
  std::shared_ptr<const LinkWeights> varying{};
  std::vector<Expr> parameters{};  ///< Those that a new sum is given. They are single values, of the inputs alone.
};

/// The data of a lookup: values[i] holds from knots[i - 1] up to knots[i]. There is one value more than there are
/// knots.
struct StepFunction {
  std::vector<double> knots;
  std::vector<double> values;

  double operator()(double at) const;
};

/// The data of an element: numbers, of which there may be very many, and their range.
struct Elements {
  explicit Elements(std::vector<double> numbers);

  /// A position outside them gives the first or the last.
  double operator()(double position) const {
    return values[position > 0 ? static_cast<std::size_t>(std::min(position, last_position)) : 0];
  }

  std::vector<double> values;
  double last_position;
  double least;
  double most;
};

/// The data of a callback: a function of the arguments that only the host can work out, in one lane and row.
struct Callback {
  double (*function)(const void* context, std::size_t index, std::size_t lane, std::size_t row, const double* args);
};

/// The node as given, with `rows`, `varies`, `depth` and `properties` worked out from its arguments.
Expr verbatim(Node node);

/// The same, with constants folded and identities applied. `apply` and the operators build with this.
Expr simplified(Node node);

Expr apply(Op op, std::vector<Expr> args);
Expr symbol(Op op, std::size_t index, std::size_t rows, std::string name = {});
Expr time_symbol();
Expr named(std::string name, const Expr& value);
Expr column(Column values);
Expr lookup(StepFunction function, const Expr& at);
Expr element_of(std::shared_ptr<const Elements> elements, const Expr& position);
Expr link_sum(std::shared_ptr<const Inflows> inflows, const Expr& sent);
/// The same with nothing simplified, as a user wrote it.
Expr written_link_sum(std::shared_ptr<const Inflows> inflows, const Expr& sent);
/// The same operation across rows, of another value.
Expr with_sent(const Expr& across, const Expr& sent);

/// patch_sum, patch_min or patch_max. A single value stands for itself in `patch_min` and `patch_max`.
Expr over_rows(Op op, const Expr& e);

inline Expr operator+(const Expr& a, const Expr& b) { return apply(Op::add, {a, b}); }
inline Expr operator-(const Expr& a, const Expr& b) { return apply(Op::subtract, {a, b}); }
inline Expr operator*(const Expr& a, const Expr& b) { return apply(Op::multiply, {a, b}); }
inline Expr operator/(const Expr& a, const Expr& b) { return apply(Op::divide, {a, b}); }
inline Expr operator-(const Expr& a) { return apply(Op::negate, {a}); }
inline Expr operator<(const Expr& a, const Expr& b) { return apply(Op::less, {a, b}); }
inline Expr operator<=(const Expr& a, const Expr& b) { return apply(Op::less_equal, {a, b}); }
inline Expr operator>(const Expr& a, const Expr& b) { return b < a; }
inline Expr operator>=(const Expr& a, const Expr& b) { return b <= a; }
inline Expr operator&&(const Expr& a, const Expr& b) { return apply(Op::both, {a, b}); }
inline Expr operator||(const Expr& a, const Expr& b) { return apply(Op::either, {a, b}); }
inline Expr operator!(const Expr& a) { return apply(Op::opposite, {a}); }
inline Expr equal(const Expr& a, const Expr& b) { return apply(Op::equal, {a, b}); }
inline Expr differ(const Expr& a, const Expr& b) { return apply(Op::not_equal, {a, b}); }
inline Expr is_nan(const Expr& a) { return differ(a, a); }
inline Expr absolute(const Expr& a) { return apply(Op::abs, {a}); }
inline Expr choose(const Expr& condition, const Expr& yes, const Expr& no) {
  return apply(Op::choose, {condition, yes, no});
}
inline Expr multiply_add(const Expr& a, const Expr& b, const Expr& c) { return apply(Op::multiply_add, {a, b, c}); }
inline Expr in_any_patch(const Expr& condition) { return over_rows(Op::patch_max, condition); }

/// One instruction each, unlike a user's `min` and `max`: if either argument is NaN, they give the second.
inline Expr lesser(const Expr& a, const Expr& b) { return choose(a < b, a, b); }
inline Expr greater(const Expr& a, const Expr& b) { return choose(a > b, a, b); }

/// values[i] in the rows where `which` is i.
Expr one_of(const Expr& which, const std::vector<Expr>& values);

/// Joins one or more terms as a balanced tree. A chain would be too deep to walk, and each link would wait for the
/// last.
Expr joined_in_pairs(std::vector<Expr> terms, const std::function<Expr(const Expr&, const Expr&)>& join);
Expr sum_of(std::vector<Expr> terms);
Expr any_of(std::vector<Expr> conditions);

/// The sum of weights[i]*terms[i]. A long one is a single node, so a dense matrix takes a node for each row, and not
/// for each entry.
Expr weighted_sum(const Weights& weights, const std::vector<Expr>& terms);
/// A shorter sum is written out, since the passes that regroup and fuse products then make it faster.
constexpr std::size_t least_weighted_terms = 16;

/// Whether the node may be negative where its arguments are positive.
bool changes_sign(const Expr& e);

}  // namespace archipel

template <>
struct std::hash<archipel::Expr> {
  std::size_t operator()(const archipel::Expr& e) const noexcept { return std::hash<const void*>()(&*e); }
};
