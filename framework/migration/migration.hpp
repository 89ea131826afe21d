// Movement between patches. With p the whole emigration rate of a patch and S the shares of its links:
//
//   continuous   x' = f(x) - p x + S (survival p x) + immigration
//   pulsed       x <- e^(-pT) x + S (survival (1 - e^(-pT)) x) + immigration T
#pragma once

#include <archipel/extension.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "expression/expr.hpp"
#include "landscape/links.hpp"

namespace archipel {

struct Assignment {
  Expr target;  ///< A state, or the memory that holds a parameter's new value and is NaN until it has one.
  Expr value;
};

/// The times first, first + period, ...
struct Schedule {
  Expr first;
  Expr period;
};

/// How one state moves.
struct Movement {
  std::size_t state = 0;
  Expr rate{};  ///< Or the share that leaves.
  Expr survival = 1.0;
  Expr immigration{};
  std::optional<std::size_t> counter{};  ///< A state that adds up those who arrive, with the immigrants.
};

/// A result of migration, and the part of it that is due to those who come in, with the immigrants.
struct Exchange {
  Expr net;
  Expr arrivals;
};

struct Migration {
  std::string label;               ///< For messages.
  std::optional<Schedule> pulses;  ///< None if it is continuous.
  bool by_share = false;
  bool per_link = false;
  std::shared_ptr<const Links> links;
  std::vector<Movement> movements;

  std::vector<Assignment> carried;  ///< What else changes with each pulse.

  /// A user's C++, which then decides how the states of `movements` move.
  std::shared_ptr<const MigrationOperator> custom;
  std::vector<Expr> custom_parameters;

  /// The rate or share of a whole patch.
  [[nodiscard]] Expr total(const Movement& movement) const;
  /// The share that leaves at a pulse.
  [[nodiscard]] Expr leaving_share(const Movement& movement, const Expr& period) const;
  /// What continuous migration adds to the derivative of x. Where the rate has a pole, as 1/N does, individuals stay
  /// for `shortest_stay` at least.
  [[nodiscard]] Exchange rates(const Movement& movement, const Expr& x, const Expr& shortest_stay = 0.0) const;
  /// Whether it is continuous, at such a rate.
  [[nodiscard]] bool has_pole(const Movement& movement) const;
  /// The value of x after a pulse.
  [[nodiscard]] Exchange after_pulse(const Movement& movement, const Expr& x, const Expr& period) const;
};

}  // namespace archipel
