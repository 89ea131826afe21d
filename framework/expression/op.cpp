#include "expression/op.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "expression/expr.hpp"

namespace archipel {
namespace operations {
namespace {

using enum OpTraits::Kind;
using enum OpTraits::Property;

constexpr unsigned logical = condition | flat | total;

double truth(bool holds) { return holds ? 1.0 : 0.0; }

double modulo(double a, double b) {
  const double rest = a - b * std::floor(a / b);
  return rest * b < 0 ? 0 : rest;  // The quotient was rounded up to a whole number.
}

Expr partial_of_power(const Expr& e, std::size_t which) {
  if (which == 0) return choose(equal(e[1], 0.0), 0.0, e[1] * apply(Op::power, {e[0], e[1] - 1.0}));
  return choose(equal(e[0], 0.0), 0.0, e * apply(Op::log, {e[0]}));
}

/// The derivative of lgamma. Reflection and the recurrence take the argument past 10, where Stirling's series is right
/// to rounding.
Expr digamma(const Expr& x) {
  constexpr int shift = 10;
  constexpr std::array series{1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132, -691.0 / 32760, 1.0 / 12};
  const Expr y = choose(x < 0.0, 1.0 - x, x);
  const Expr z = y + shift;
  Expr tail;
  for (std::size_t k = series.size(); k-- > 0;) tail = (tail + series.at(k)) / (z * z);
  Expr value = apply(Op::log, {z}) - 0.5 / z - tail;
  for (int k = shift; k-- > 0;) value = value - 1.0 / (y + k);
  return choose(x < 0.0, value - std::numbers::pi / apply(Op::tan, {std::numbers::pi * x}), value);
}

Expr slope_of_arcsine(const Expr& x) { return 1.0 / apply(Op::sqrt, {(1.0 - x) * (1.0 + x)}); }

// The operation, its kind, name, number of arguments and properties; then its value, its partial derivative and its
// name in the maths library.
// clang-format off
constexpr auto table = std::to_array<OpTraits>({
    {Op::constant, leaf},
    {Op::time, leaf},
    {Op::state, leaf},
    {Op::input, leaf},
    {Op::event_parameter, leaf},
    {Op::draw_counter, leaf},
    {Op::column, leaf},
    {Op::field, leaf},
    {Op::named, alias, "", 1, rises,
     [](double a, double, double) { return a; }},
    {Op::add, arithmetic, "", 2, total | rises,
     [](double a, double b, double) { return a + b; },
     [](const Expr&, std::size_t) -> Expr { return 1.0; }},
    {Op::subtract, arithmetic, "", 2, total | changes_sign,
     [](double a, double b, double) { return a - b; },
     [](const Expr&, std::size_t which) -> Expr { return which == 0 ? 1.0 : -1.0; }},
    {Op::multiply, arithmetic, "", 2, total,
     [](double a, double b, double) { return a * b; },
     [](const Expr& e, std::size_t which) -> Expr { return e[1 - which]; }},
    {Op::divide, arithmetic, "", 2, divides,
     [](double a, double b, double) { return a / b; },
     [](const Expr& e, std::size_t which) -> Expr { return which == 0 ? 1.0 / e[1] : -(e / e[1]); }},
    {Op::negate, arithmetic, "", 1, total | changes_sign,
     [](double a, double, double) { return -a; },
     [](const Expr&, std::size_t) -> Expr { return -1.0; }},
    {Op::power, arithmetic, "", 2, needs_positive | divides,
     [](double a, double b, double) { return std::pow(a, b); },
     [](const Expr& e, std::size_t which) -> Expr { return partial_of_power(e, which); }, "pow"},
    {Op::multiply_add, arithmetic, "", 3, total,
     [](double a, double b, double c) { return a * b + c; },
     [](const Expr& e, std::size_t which) -> Expr { return which == 2 ? 1.0 : e[1 - which]; }},
    {Op::exp, arithmetic, "exp", 1, total | rises,
     [](double a, double, double) { return std::exp(a); },
     [](const Expr& e, std::size_t) -> Expr { return e; }, "exp"},
    {Op::expm1, arithmetic, "expm1", 1, total | rises,
     [](double a, double, double) { return std::expm1(a); },
     [](const Expr& e, std::size_t) -> Expr { return apply(Op::exp, {e[0]}); }, "expm1"},
    {Op::log, arithmetic, "log", 1, needs_positive | changes_sign,
     [](double a, double, double) { return std::log(a); },
     [](const Expr& e, std::size_t) -> Expr { return 1.0 / e[0]; }, "log"},
    {Op::log10, arithmetic, "log10", 1, needs_positive | changes_sign,
     [](double a, double, double) { return std::log10(a); },
     [](const Expr& e, std::size_t) -> Expr { return std::numbers::log10e / e[0]; }, "log10"},
    {Op::log1p, arithmetic, "log1p", 1, 0,
     [](double a, double, double) { return std::log1p(a); },
     [](const Expr& e, std::size_t) -> Expr { return 1.0 / (1.0 + e[0]); }, "log1p"},
    {Op::sqrt, arithmetic, "sqrt", 1, needs_positive,
     [](double a, double, double) { return std::sqrt(a); },
     [](const Expr& e, std::size_t) -> Expr { return 0.5 / e; }},
    {Op::abs, arithmetic, "abs", 1, total,
     [](double a, double, double) { return std::abs(a); },
     [](const Expr& e, std::size_t) -> Expr { return choose(e[0] < 0.0, -1.0, 1.0); }},
    {Op::sin, arithmetic, "sin", 1, total | changes_sign,
     [](double a, double, double) { return std::sin(a); },
     [](const Expr& e, std::size_t) -> Expr { return apply(Op::cos, {e[0]}); }, "sin"},
    {Op::cos, arithmetic, "cos", 1, total | changes_sign,
     [](double a, double, double) { return std::cos(a); },
     [](const Expr& e, std::size_t) -> Expr { return -apply(Op::sin, {e[0]}); }, "cos"},
    {Op::tan, arithmetic, "tan", 1, changes_sign,
     [](double a, double, double) { return std::tan(a); },
     [](const Expr& e, std::size_t) -> Expr { return 1.0 + e * e; }, "tan"},
    {Op::atan, arithmetic, "atan", 1, total | rises,
     [](double a, double, double) { return std::atan(a); },
     [](const Expr& e, std::size_t) -> Expr { return 1.0 / (1.0 + e[0] * e[0]); }, "atan"},
    {Op::tanh, arithmetic, "tanh", 1, total | rises,
     [](double a, double, double) { return std::tanh(a); },
     [](const Expr& e, std::size_t) -> Expr { return 1.0 - e * e; }, "tanh"},
    {Op::sinh, arithmetic, "sinh", 1, total | rises,
     [](double a, double, double) { return std::sinh(a); },
     [](const Expr& e, std::size_t) -> Expr { return apply(Op::cosh, {e[0]}); }, "sinh"},
    {Op::cosh, arithmetic, "cosh", 1, total,
     [](double a, double, double) { return std::cosh(a); },
     [](const Expr& e, std::size_t) -> Expr { return apply(Op::sinh, {e[0]}); }, "cosh"},
    {Op::asin, arithmetic, "asin", 1, 0,
     [](double a, double, double) { return std::asin(a); },
     [](const Expr& e, std::size_t) -> Expr { return slope_of_arcsine(e[0]); }, "asin"},
    {Op::acos, arithmetic, "acos", 1, 0,
     [](double a, double, double) { return std::acos(a); },
     [](const Expr& e, std::size_t) -> Expr { return -slope_of_arcsine(e[0]); }, "acos"},
    {Op::atan2, arithmetic, "atan2", 2, total,
     [](double a, double b, double) { return std::atan2(a, b); },
     [](const Expr& e, std::size_t which) -> Expr { return (which == 0 ? e[1] : -e[0]) / (e[0] * e[0] + e[1] * e[1]); },
     "atan2"},
    {Op::lgamma, arithmetic, "lgamma", 1, needs_positive | changes_sign,
     [](double a, double, double) { return std::lgamma(a); },
     [](const Expr& e, std::size_t) -> Expr { return digamma(e[0]); }, "lgamma"},
    {Op::floor, arithmetic, "floor", 1, total | rises | flat | jumps,
     [](double a, double, double) { return std::floor(a); }},
    {Op::ceil, arithmetic, "ceil", 1, total | rises | flat | jumps,
     [](double a, double, double) { return std::ceil(a); }},
    {Op::mod, arithmetic, "mod", 2, jumps,
     [](double a, double b, double) { return modulo(a, b); },
     [](const Expr& e, std::size_t which) -> Expr { return which == 0 ? 1.0 : -apply(Op::floor, {e[0] / e[1]}); }},
    {Op::min, arithmetic, "min", 2, total | rises | selects,
     [](double a, double b, double) { return a < b || std::isnan(a) ? a : b; }},
    {Op::max, arithmetic, "max", 2, total | rises | selects,
     [](double a, double b, double) { return a > b || std::isnan(a) ? a : b; }},
    {Op::less, arithmetic, "", 2, logical | jumps,
     [](double a, double b, double) { return truth(a < b); }},
    {Op::less_equal, arithmetic, "", 2, logical | jumps,
     [](double a, double b, double) { return truth(a <= b); }},
    {Op::equal, arithmetic, "", 2, logical,
     [](double a, double b, double) { return truth(a == b); }},
    {Op::not_equal, arithmetic, "", 2, logical,
     [](double a, double b, double) { return truth(a != b); }},
    {Op::both, arithmetic, "", 2, logical,
     [](double a, double b, double) { return truth(a != 0 && b != 0); }},
    {Op::either, arithmetic, "", 2, logical,
     [](double a, double b, double) { return truth(a != 0 || b != 0); }},
    {Op::opposite, arithmetic, "", 1, logical,
     [](double a, double, double) { return truth(a == 0); }},
    {Op::choose, arithmetic, "if", 3, total | selects,
     [](double a, double b, double c) { return a != 0 ? b : c; }},
    {Op::weighted_sum, linear, "", 0, total},
    {Op::rough_root, estimate, "", 1, 0,
     [](double a, double, double) { return std::pow(a, -1.0 / 16); }},
    {Op::uniform, random, "", 4, 0},
    {Op::exponential, random, "", 4, 0},
    {Op::lookup, on_host, "", 1, flat},
    {Op::element, on_host, "", 1, flat},
    {Op::callback, on_host, "", 2, 0},
    {Op::binomial, on_host, "", 3, rises},
    {Op::poisson, on_host, "", 2, rises},
    {Op::log_gamma_variate, on_host, "", 2, changes_sign},
    {Op::patch_sum, across_rows, "patch_sum", 1, rises},
    {Op::patch_min, across_rows, "patch_min", 1, rises},
    {Op::patch_max, across_rows, "patch_max", 1, rises},
    {Op::at_patch, across_rows, "", 1, rises},
    {Op::link_sum, across_rows, "incoming", 1, 0},
    {Op::final, across_time, "final", 1, 0},
    {Op::time_mean, across_time, "time_mean", 1, has_start_time},
    {Op::time_min, across_time, "time_min", 1, has_start_time},
    {Op::time_max, across_time, "time_max", 1, has_start_time},
    {Op::first_time, across_time, "first_time", 1, 0},
    {Op::lyapunov, across_time, "lyapunov", 0, has_start_time},
    {Op::delay, past, "delay", 2, 0},
    {Op::increase, past, "increase", 1, changes_sign},
    {Op::by_species, across_species},
    {Op::by_pair, across_species},
    {Op::species_sum, across_species, "species_sum", 1, 0},
    {Op::species_previous, across_species, "species_previous", 1, 0},
});
// clang-format on

constexpr auto rows = [] {
  std::array<const OpTraits*, static_cast<std::size_t>(Op::count)> by_op{};
  for (const OpTraits& row : table) by_op.at(static_cast<std::size_t>(row.op)) = &row;
  return by_op;
}();

constexpr bool has_one_row_each() {
  std::array<int, rows.size()> counts{};
  for (const OpTraits& row : table) ++counts.at(static_cast<std::size_t>(row.op));
  return std::ranges::all_of(counts, [](int count) { return count == 1; });
}
static_assert(has_one_row_each(), "each operation needs one row in the table");

}  // namespace
}  // namespace operations

const OpTraits& traits_of(Op op) { return *operations::rows[static_cast<std::size_t>(op)]; }

std::span<const OpTraits> all_operations() { return operations::table; }

double calculate(Op op, double a, double b, double c) {
  const auto value = traits_of(op).value;
  if (value == nullptr) throw std::logic_error("not an arithmetic operation");
  return value(a, b, c);
}

}  // namespace archipel
