#pragma once

#include "expression/expr.hpp"

namespace archipel {

/// A value that a measure or a condition must see after every event of `exact`. All members are in terms of fields.
struct Watched {
  enum class Kind {
    greatest,    ///< `result` is the greatest value so far.
    first_time,  ///< `result` is NaN until the value is true, and then the time.
    mean,        ///< `result` is the integral of the value up to `since`, over a length of time `weight`.
    condition,   ///< `result` says whether it is armed. It fires if it is so when the value is true.
  };

  Kind kind;
  Expr value;
  Expr result;
  Expr counts{};  ///< A field that says whether a greatest value or a mean has begun to count.
  Expr weight{};
  Expr since{};
  Expr last{};  ///< The value from `since` on.
};

}  // namespace archipel
