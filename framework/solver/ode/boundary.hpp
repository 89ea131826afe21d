// The zero boundary. A state that reaches zero while falling is held there for as long as it would fall, and flows out
// of it are cut to its inflow.
//
// Most states provably never get there, and cost nothing. For the others, whether each patch is held is a field that
// changes only at instants, so the equations stay smooth within a step. A step is cut where that should change.
#pragma once

#include <deque>
#include <vector>

#include "solver/core/plugins.hpp"
#include "solver/core/signs.hpp"

namespace archipel {

/// A flow's rate without a guard such as if(x > 0, q, 0) on a state that it drains. The boundary does that work
/// exactly, whereas steps would chatter along the guard.
Expr unguarded(const Description& description, const Flow& flow, Expr rate);

/// Whether the state must be watched, since it may reach zero while still falling. `added` is what plug-ins add to its
/// rate. A guard such as if(x > 0, q, 0) counts only `as_written`.
bool may_fall_through(const Description& description, Signs& signs, std::size_t state, const Expr& added = 0.0,
                      bool as_written = false);

class Boundary {
 public:
  Boundary(Workspace& workspace, Signs& signs, const Plugins& plugins, const Balance& balance);

  /// The rates of change, with the boundary in force.
  [[nodiscard]] const std::vector<Expr>& rates() const { return rates_; }
  /// Each turns positive where a state should be held or let go.
  [[nodiscard]] const std::vector<Expr>& margins() const { return margins_; }

  /// Whether the state cannot go below zero and is not watched, so that a step which takes it there is in error.
  [[nodiscard]] bool is_trusted(std::size_t state) const;

  /// Decides which states are held from now on.
  void update_held(Runs& runs, Mask lanes) const;

 private:
  struct Guard {
    std::size_t state;
    Expr held;
    Flag falls;
    Expr falls_at;
    Diagnostic diagnostic;
  };

  [[nodiscard]] Expr cut_flow(const Balance& balance, std::size_t flow, const std::vector<Expr>& shares,
                              std::size_t but) const;
  [[nodiscard]] std::vector<Expr> supplied_terms(const Balance& balance, const std::vector<Expr>& shares,
                                                 std::size_t state) const;
  [[nodiscard]] std::vector<Expr> supplied_shares(const Balance& balance) const;

  /// The margins, and the kernels that decide which states are held.
  void add_watch(Signs& signs, const Balance& balance, const std::vector<Expr>& shares, const std::vector<Expr>& flows);

  Workspace& workspace_;
  const Plugins& plugins_;
  std::deque<Guard> guards_;
  std::vector<bool> may_reverse_;  ///< For each flow. Only then can it drain the states that it feeds.
  std::vector<Expr> rates_;
  std::vector<Expr> margins_;
  Kernel find_empty_;
  Kernel find_held_;
  Kernel check_supply_;
  Flag is_oversupplied_;
};

}  // namespace archipel
