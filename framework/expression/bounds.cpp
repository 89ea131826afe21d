#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "expression/calculus.hpp"
#include "expression/link_weights.hpp"
#include "expression/rewrite.hpp"

namespace archipel {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double pi = std::numbers::pi;

/// The least interval that holds all the values.
Interval hull(const std::vector<Expr>& values) {
  Interval result{values.front(), values.front()};
  for (const Expr& value : values) {
    if (value != result.low) result.low = apply(Op::min, {result.low, value});
    if (value != result.high) result.high = apply(Op::max, {result.high, value});
  }
  return result;
}

/// For an operation that is monotone in each of its two arguments. At a corner such as 0 times infinity, 0 is one of
/// the limits, and the other corners give the rest.
Interval corners(Op op, const Interval& a, const Interval& b) {
  const auto corner = [&](const Expr& x, const Expr& y) {
    const Expr value = apply(op, {x, y});
    const auto is_plain = [](const Expr& e) { return e.is(Op::constant) && e != 0.0 && std::isfinite(e->value); };
    return op != Op::power && (is_plain(x) || is_plain(y)) ? value : choose(is_nan(value), 0.0, value);
  };
  return hull({corner(a.low, b.low), corner(a.high, b.high), corner(a.low, b.high), corner(a.high, b.low)});
}

/// A low end of -0 would divide to the wrong infinity.
Interval from_plus_zero(const Interval& a) {
  return a.low == a.high ? a : Interval{choose(equal(a.low, 0.0), 0.0, a.low), a.high};
}

/// For a function that rises from the edge of its domain.
Interval rising_from(double edge, Op op, const Interval& a) {
  return {apply(op, {greater(a.low, edge)}), apply(op, {greater(a.high, edge)})};
}

Interval unless(const Expr& unbounded, const Interval& a) {
  return {choose(unbounded, -infinity, a.low), choose(unbounded, infinity, a.high)};
}

Expr spans_zero(const Interval& a) { return a.low <= 0.0 && a.high >= 0.0; }

/// Whether phase + k period lies in the interval for some whole k.
Expr meets(const Interval& a, double phase, double period) {
  return apply(Op::floor, {(a.high - phase) / period}) > apply(Op::floor, {(a.low - phase) / period});
}

Interval wave(Op op, const Interval& a) {
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Interval ends = hull({apply(op, {a.low}), apply(op, {a.high})});
  return {choose(meets(a, crest + pi, 2 * pi), -1.0, ends.low), choose(meets(a, crest, 2 * pi), 1.0, ends.high)};
}

/// An end that is a pole but for rounding may lie on either side of it.
Interval tangents(const Interval& a) {
  const Interval ends{apply(Op::tan, {a.low}), apply(Op::tan, {a.high})};
  return unless(meets(a, pi / 2, pi) || ends.high < ends.low, ends);
}

Interval truth(const Interval& a) { return {!spans_zero(a), differ(a.low, 0.0) || differ(a.high, 0.0)}; }

Interval equality(const Interval& a, const Interval& b) {
  return {equal(a.low, b.high) && equal(a.high, b.low), a.low <= b.high && b.low <= a.high};
}

Interval reversed(const Interval& holds) { return {!holds.high, !holds.low}; }

Interval either_branch(const Interval& holds, const Interval& yes, const Interval& no) {
  return {choose(holds.low, yes.low, choose(holds.high, apply(Op::min, {yes.low, no.low}), no.low)),
          choose(holds.low, yes.high, choose(holds.high, apply(Op::max, {yes.high, no.high}), no.high))};
}

Interval size_of(const Interval& a) {
  const Interval ends = hull({absolute(a.low), absolute(a.high)});
  return {choose(spans_zero(a), 0.0, ends.low), ends.high};
}

Interval raised(const Interval& base, const Interval& exponent) {
  const Expr has_pole = base.high >= 0.0 && exponent.low < 0.0;
  return unless(base.low < 0.0 && (base.high > 0.0 || has_pole || exponent.low < exponent.high),
                corners(Op::power, base, exponent));
}

Interval within_unit(const Interval& a) {
  return {lesser(greater(a.low, -1.0), 1.0), greater(lesser(a.high, 1.0), -1.0)};
}

/// The angle jumps on the negative half of the x axis. Elsewhere it is most extreme at corners.
Interval angles(const Interval& y, const Interval& x) {
  const Expr meets_cut = x.low <= 0.0 && spans_zero(y);
  const Interval plain = corners(Op::atan2, y, x);
  return {choose(meets_cut, -pi, plain.low), choose(meets_cut, pi, plain.high)};
}

/// It is convex for positive arguments, and has poles among the others.
Interval log_gammas(const Interval& a) {
  constexpr double lowest_at = 1.4616321449683623;
  const auto of = [](const Expr& x) { return apply(Op::lgamma, {x}); };
  return unless(a.low < 0.0, {of(lesser(greater(a.low, lowest_at), a.high)), hull({of(a.low), of(a.high)}).high});
}

/// It rises with `a` until it wraps round.
Interval remainder(const Interval& a, const Interval& divisor) {
  Interval any = hull({0.0, divisor.low, divisor.high});
  if (divisor.low != divisor.high) return any;
  const Expr& b = divisor.low;
  const Expr one_turn = equal(apply(Op::floor, {a.high / b}) - apply(Op::floor, {a.low / b}), 0.0);
  return {choose(one_turn, apply(Op::mod, {a.low, b}), any.low),
          choose(one_turn, apply(Op::mod, {a.high, b}), any.high)};
}

Interval weighted(const Weights& weights, const std::vector<Interval>& terms) {
  std::vector<Expr> lows;
  std::vector<Expr> highs;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    lows.push_back(weights[i] > 0 ? terms[i].low : terms[i].high);
    highs.push_back(weights[i] > 0 ? terms[i].high : terms[i].low);
  }
  return {weighted_sum(weights, lows), weighted_sum(weights, highs)};
}

Interval bounds_of(const Expr& e, const std::vector<Interval>& x) {
  switch (e->op) {
    case Op::subtract: return {x[0].low - x[1].high, x[0].high - x[1].low};
    case Op::negate: return {-x[0].high, -x[0].low};
    case Op::multiply: return e[0] == e[1] ? corners(e->op, size_of(x[0]), size_of(x[0])) : corners(e->op, x[0], x[1]);
    case Op::multiply_add: {
      const Interval product = corners(Op::multiply, x[0], x[1]);
      return {product.low + x[2].low, product.high + x[2].high};
    }
    case Op::weighted_sum: return weighted(e->as<Weights>(), x);
    case Op::divide: return unless(x[1].low < 0.0 && x[1].high >= 0.0, corners(e->op, x[0], from_plus_zero(x[1])));
    case Op::power: return raised(from_plus_zero(x[0]), x[1]);
    case Op::sqrt:
    case Op::log:
    case Op::log10: return rising_from(0, e->op, x[0]);
    case Op::log1p: return rising_from(-1, e->op, x[0]);
    case Op::abs: return size_of(x[0]);
    case Op::sin:
    case Op::cos: return wave(e->op, x[0]);
    case Op::tan: return tangents(x[0]);
    case Op::cosh: return {apply(e->op, {size_of(x[0]).low}), apply(e->op, {size_of(x[0]).high})};
    case Op::asin: return {apply(e->op, {within_unit(x[0]).low}), apply(e->op, {within_unit(x[0]).high})};
    case Op::acos: return {apply(e->op, {within_unit(x[0]).high}), apply(e->op, {within_unit(x[0]).low})};
    case Op::atan2: return angles(x[0], x[1]);
    case Op::lgamma: return log_gammas(x[0]);
    case Op::mod: return remainder(x[0], x[1]);
    case Op::less:
    case Op::less_equal: return {apply(e->op, {x[0].high, x[1].low}), apply(e->op, {x[0].low, x[1].high})};
    case Op::equal: return equality(x[0], x[1]);
    case Op::not_equal: return reversed(equality(x[0], x[1]));
    case Op::both:
    case Op::either:
      return {apply(e->op, {truth(x[0]).low, truth(x[1]).low}), apply(e->op, {truth(x[0]).high, truth(x[1]).high})};
    case Op::opposite: return reversed(truth(x[0]));
    case Op::choose: return either_branch(truth(x[0]), x[1], x[2]);
    case Op::lookup: {
      const auto [least, most] = std::ranges::minmax(e->as<StepFunction>().values);
      return {least, most};
    }
    case Op::element: return {e->as<Elements>().least, e->as<Elements>().most};
    case Op::link_sum: {
      const LinkWeights::Pointer& varying = e->as<Inflows>().varying;
      if (varying && varying->sign() == LinkWeights::Sign::any) return {-infinity, infinity};
      return {choose(x[0].low >= 0.0, 0.0, -infinity), infinity};
    }
    case Op::delay: return x[0];
    default: break;
  }
  if (!traits_of(e->op).has(OpTraits::rises)) return {-infinity, infinity};
  std::vector<Expr> lows;
  std::vector<Expr> highs;
  for (const Interval& arg : x) {
    lows.push_back(arg.low);
    highs.push_back(arg.high);
  }
  return {with_args(e, lows), with_args(e, highs)};
}

}  // namespace

Interval Bounds::operator()(const Expr& e) {
  if (const Interval* found = done_.find(e)) return *found;
  std::optional<Interval> result = known_(e);
  if (!result) {
    std::vector<Interval> args;
    std::vector<Expr> points;
    for (const Expr& arg : e->args) {
      args.push_back((*this)(arg));
      if (args.back().low == args.back().high) points.push_back(args.back().low);
    }
    const bool exact = points.size() == args.size() && !e.is(Op::link_sum) && !e.is(Op::delay);
    const Expr point = exact && !points.empty() ? with_args(e, points) : e;
    result = exact ? Interval{point, point} : bounds_of(e, args);
  }
  return done_.set(e, *result);
}

}  // namespace archipel
