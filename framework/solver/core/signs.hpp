// What can be proved about signs before a run. A proof saves the run from watching for what cannot happen.
#pragma once

#include "description/description.hpp"
#include "expression/calculus.hpp"

namespace archipel {

/// The expression in a patch where this state is 0.
Expr where_empty(const Expr& e, const Expr& state);

class Signs {
 public:
  explicit Signs(const Description& description);

  /// In every run and patch, as long as the states that are not signed are 0 or more.
  bool is_never_negative(const Expr& e);

 private:
  [[nodiscard]] std::optional<Interval> range_of(const Expr& leaf) const;
  [[nodiscard]] Bounds make_bounds() const;

  const Description& description_;
  bool event_parameters_are_signed_ = false;
  Bounds bounds_;
};

}  // namespace archipel
