// The operations of expressions. All that the parser, the calculus, the bounds and the code generator know of one is
// its row in the table of op.cpp. The order of the enumeration means nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace archipel {

class Expr;

// clang-format off
enum class Op : std::uint8_t {
  constant, time, state,
  input,            // Set for each run.
  event_parameter,  // The value that an event has given a parameter, or NaN.
  draw_counter,     // Counts the occasions on which fresh random numbers are drawn.
  column,           // A Column.
  field,            // A place in a kernel's memory.
  named,            // A parameter or definition, which keeps its name until the expression is expanded.
  add, subtract, multiply, divide, negate, power, multiply_add,
  exp, expm1, log, log10, log1p, sqrt, abs, sin, cos, tan, atan, tanh, floor, ceil, mod, min, max,
  sinh, cosh, asin, acos, atan2, lgamma,
  less, less_equal, equal, not_equal, both, either, opposite, choose,
  weighted_sum,          // Any number of arguments, with a constant weight for each in its Weights.
  rough_root,            // x^(-1/16) to 7%, for step control.
  uniform, exponential,  // Two random numbers from a counter of four whole numbers. The index is their key.
  lookup,                // A StepFunction.
  element,               // The one of some Elements that the argument numbers.
  callback,              // A Callback.
  binomial, poisson,     // The last argument is a uniform number.
  log_gamma_variate,     // So it is here. The logarithm of a draw from the gamma distribution with the scale 1.
  link_sum, patch_sum, patch_min, patch_max, at_patch,
  final, time_mean, time_min, time_max, lyapunov, first_time, delay,
  increase,                          // Since the previous recorded time.
  by_species, by_pair, species_sum,  // One argument for each species, one for each ordered pair, and the sum over them.
  species_previous,                  // The argument in the species before, and 0 in the first.
  count,                             // Not an operation: their number.
};
// clang-format on

struct OpTraits {
  enum class Kind {
    leaf,
    alias,       ///< It stands for its argument.
    arithmetic,  ///< A function of numbers in one row. Constant arguments are folded.
    estimate,    ///< The same, but a kernel only estimates it, so it is never folded.
    linear,      ///< A weighted sum of numbers in one row.
    random,
    on_host,  ///< A kernel calls the host for it.
    across_rows,
    across_time,
    past,
    across_species,
  };

  enum Property : unsigned {
    condition = 1U << 0U,       ///< It is 0 or 1.
    flat = 1U << 1U,            ///< It changes only in jumps, so its derivative is 0.
    jumps = 1U << 2U,           ///< It jumps where a continuous argument crosses a threshold.
    selects = 1U << 3U,         ///< It is one of its arguments, and has that one's derivative.
    rises = 1U << 4U,           ///< It never falls as an argument rises.
    total = 1U << 5U,           ///< It has a value for all finite arguments.
    needs_positive = 1U << 6U,  ///< It may have no value for a negative argument.
    changes_sign = 1U << 7U,    ///< It may be negative for positive arguments.
    has_start_time = 1U << 8U,  ///< One more argument may give the time from which it counts.
    divides = 1U << 9U,         ///< It may be a quotient, and so have a pole.
  };

  Op op;
  Kind kind;
  std::string_view name{};    ///< As a function in a scenario. Empty if it is none.
  std::size_t arguments = 0;  ///< The usual number.
  unsigned properties = 0;
  double (*value)(double a, double b, double c) = nullptr;
  /// The partial derivative of the node `e` by its argument number `which`.
  Expr (*partial)(const Expr& e, std::size_t which) = nullptr;
  std::string_view library_name{};  ///< Of the function of the vector maths library that a kernel calls, if any.

  [[nodiscard]] constexpr bool has(unsigned any) const { return (properties & any) != 0; }
};

const OpTraits& traits_of(Op op);
std::span<const OpTraits> all_operations();

inline bool is_condition(Op op) { return traits_of(op).has(OpTraits::condition); }
inline bool is_arithmetic(Op op) { return traits_of(op).kind == OpTraits::Kind::arithmetic; }
inline bool is_across_rows(Op op) { return traits_of(op).kind == OpTraits::Kind::across_rows; }
inline bool is_across_time(Op op) { return traits_of(op).kind == OpTraits::Kind::across_time; }
inline bool is_drawn_on_host(Op op) { return op == Op::binomial || op == Op::poisson || op == Op::log_gamma_variate; }

/// The value of an operation on numbers. Throws std::logic_error for one that has none.
double calculate(Op op, double a, double b, double c);

}  // namespace archipel
