#pragma once

#include "analysis/invasion/roles.hpp"
#include "analysis/study/changes.hpp"

namespace archipel::invader {

/// A scenario's equations, sorted by what they mean to an invasion. The other states are the residents.
struct Equations {
  /// The residents that change. The others keep their initial values.
  enum class Followed {
    all,
    those_that_matter,  ///< To the invaders. So a running total does not keep the rest from counting as settled.
    none,
  };

  Equations(const Description& given, std::vector<bool> invading, Followed followed);

  /// From one expression for each state, those of the residents without invaders. Any other state gets `otherwise`.
  [[nodiscard]] std::vector<Expr> of_residents(const std::vector<Expr>& by_state,
                                               const std::vector<Expr>& otherwise) const;
  [[nodiscard]] bool has_flows() const { return !description.dynamics.flows.empty(); }
  /// The invading states that look like pathogen in the environment: only flows from nowhere feed them, and they cause
  /// new cases themselves.
  [[nodiscard]] std::vector<std::size_t> reservoirs() const;

  const Description& description;
  Roles roles;
  std::vector<bool> is_followed;  ///< By state.
  std::vector<Jump> jumps;
  std::vector<std::vector<Expr>> resident_jumps;  ///< For each jump, by state: the value afterwards.
  /// Whether the residents' total is held constant. That is done where it would change, and only their proportions
  /// matter, as with frequency-dependent transmission among hosts that grow or decline exponentially.
  bool holds_total = false;
  // A map has none of these.
  std::vector<Expr> new_cases;       ///< By invader: the flows into it that leave no invader.
  std::vector<Expr> transitions;     ///< By invader: the rest of its derivative.
  std::vector<Expr> resident_rates;  ///< By state.
  Expr dilution = 0.0;  ///< The per capita loss of all residents that holds their total. It is part of their rates.

 private:
  [[nodiscard]] bool is_scale_free(const std::vector<std::vector<Expr>>& changes) const;
  [[nodiscard]] Expr total_of(const std::vector<Expr>& by_state) const;
  [[nodiscard]] bool agree(const Expr& a, const Expr& b) const;
  void hold_total();
};

}  // namespace archipel::invader
