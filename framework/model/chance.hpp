// Random numbers as expressions. A draw is decided by the seed, its purpose, the point of the sweep, the replicate, the
// patch and the draw counter, and so never by the lane or the thread that works it out.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

/// One random number, in whichever distribution is asked for. Only `uniform` and `exponential` are independent.
class Draw {
 public:
  Draw(std::uint64_t key, std::vector<Expr> counter) : key_(key), counter_(std::move(counter)) {}

  /// Strictly between 0 and 1.
  [[nodiscard]] Expr uniform() const { return primitive(Op::uniform); }
  /// With mean 1.
  [[nodiscard]] Expr exponential() const { return primitive(Op::exponential); }
  /// With mean 0 and variance 1.
  [[nodiscard]] Expr normal() const;
  [[nodiscard]] Expr binomial(const Expr& trials, const Expr& probability) const;
  [[nodiscard]] Expr poisson(const Expr& mean) const;
  /// The logarithm of a draw from the gamma distribution with the scale 1.
  [[nodiscard]] Expr log_gamma(const Expr& shape) const { return apply(Op::log_gamma_variate, {shape, uniform()}); }
  /// One of the two whole numbers beside the value, such that the mean is the value.
  [[nodiscard]] Expr rounded(const Expr& value) const;

 private:
  [[nodiscard]] Expr primitive(Op op) const { return verbatim({.op = op, .args = counter_, .index = key_}); }

  std::uint64_t key_;
  std::vector<Expr> counter_;
};

struct Chance {
  enum class Reach { each_patch, all_patches };

  std::uint64_t seed = 0;
  bool is_seed_given = false;
  bool is_used = false;        ///< Whether a run draws anything.
  std::size_t replicates = 0;  ///< 0 if runs are not repeated.
  std::size_t purposes = 0;    ///< Those that the scenario's own expressions have taken.
  Expr patch;                  ///< Its number, from 0.
  Expr point;                  ///< An input, as is the next.
  Expr replicate;

  [[nodiscard]] Draw draw(std::size_t purpose, const Expr& draw_counter, Reach reach = Reach::each_patch) const;
};

/// Where a draw that the value depends on is out of its range. A comparison or a condition would hide that it is NaN.
/// It looks at the draws that are made afresh, or else at those that are made once.
Expr lacks_a_draw(const Expr& e, bool afresh);

inline constexpr std::string_view draws_in_range =
    "A draw has no value if its probability is past 1, its mean, shape or spread is below 0, or its trials are not "
    "whole.";

/// The whole number that the value differs from only by rounding, as 0.07*100 does from 7, or else the value.
Expr snapped(const Expr& value);

/// Counts the steps of a map and the firings of pulses and events.
inline Expr draw_counter_symbol() { return symbol(Op::draw_counter, 0, 0); }

}  // namespace archipel
