// What happens within a patch, whichever way the user wrote it.
#pragma once

#include <archipel/extension.hpp>
#include <memory>
#include <string>
#include <vector>

#include "expression/expr.hpp"

namespace archipel {

struct State {
  Expr symbol;  ///< With its name: "x", or "N.hare" for one species. The stages of one state share its name.
  bool is_signed = false;
  Expr initial{};
  Expr law{};             ///< Its derivative, apart from flows; in a map, its next value.
  Expr noise{};           ///< g in dx = f dt + g dW.
  Expr synchrony{};       ///< The correlation of dW between patches.
  bool is_total = false;  ///< Whether it adds up a named flow or migration operator.
};

/// At this rate, each of the states changes by its amount.
struct Flow {
  struct Change {
    std::size_t state;
    double amount;
  };

  Expr rate;
  std::vector<Change> changes;
  std::string label{};  ///< For messages.
};

/// A user's C++, whose results add to the laws in the patches where it holds.
struct CustomDynamics {
  std::shared_ptr<const LocalDynamics> code;
  std::vector<std::size_t> states;
  std::vector<Expr> parameters;
  std::vector<std::size_t> patches;
};

/// The rates of change, as the flows and all else.
struct Balance {
  std::vector<Expr> others;
  std::vector<Expr> flows;
};

struct Dynamics {
  bool is_map = false;
  bool has_noise = false;
  std::vector<State> states;
  std::vector<Flow> flows;
  std::vector<CustomDynamics> custom;
  std::size_t helper_states = 0;  ///< So many at the end serve a measure, and are not the user's.
  /// The true value of each first state is what it holds, times 2 to the power of the second.
  std::vector<std::pair<std::size_t, std::size_t>> rescaled_states{};

  [[nodiscard]] std::vector<Expr> symbols() const;

  /// The states as the user knows them, each as the stages whose sum it is. Helper states are left out.
  [[nodiscard]] std::vector<std::vector<std::size_t>> compartments() const;
  /// The states that come before the first total. A scenario's sections can name these.
  [[nodiscard]] std::size_t written_states() const;

  /// A rate such as b S I/(S + I) is 0/0 in an empty patch. Nothing flows out of an empty state then.
  [[nodiscard]] Expr rate_of(const Flow& flow) const;

  /// Adds to each state's entry what the flows do to it, when they run at these rates.
  [[nodiscard]] std::vector<Expr> with_flows(const std::vector<Expr>& others, const std::vector<Expr>& rates) const;
};

}  // namespace archipel
