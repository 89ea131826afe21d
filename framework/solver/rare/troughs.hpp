// Accuracy at low densities. A state that can grow again must keep its digits however rare it becomes, or the time of
// its return is wrong. So unless the scenario gives an atol, such a state has none.
//
// A state that fills from 0 cannot have relative accuracy at first, because it grows as a high power of the time. It
// has an absolute tolerance, scaled to the rarest state, until it has risen above that.
//
// Digits can still be lost: under the scenario's atol, or by underflow. The growth that a state would have had is then
// added up, and the run gives a warning once that growth could matter.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "solver/core/runs.hpp"
#include "solver/core/signs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/rare/growth.hpp"

namespace archipel {

class Rates;

class Troughs {
 public:
  /// A map has no rates.
  Troughs(Workspace& workspace, Signs& signs, const Rates* rates);

  /// The absolute tolerance of a state that is not filling.
  [[nodiscard]] double atol(std::size_t state) const { return atols_[state]; }
  /// Whether a state that can grow again has no absolute tolerance once it is present.
  [[nodiscard]] bool is_relative(std::size_t state) const {
    return kinds_[state] == Kind::relative || kinds_[state] == Kind::filled;
  }
  [[nodiscard]] bool has_filling_states() const { return filling_atol_ != 0.0; }
  [[nodiscard]] const StateField& phases() const { return phases_; }
  [[nodiscard]] Expr phase(std::size_t state) const { return has_filling_states() ? phases_.each[state] : 0.0; }
  /// The tolerance that an entry in this phase has at least. A rare state that is suddenly flooded also grows as a
  /// power of the time, so the shortest steps are `relaxed`.
  [[nodiscard]] Expr extra_atol(const Expr& phase, const Expr& relaxed) const;
  /// A step is relaxed if it is shorter than this.
  [[nodiscard]] Expr relaxed_length() const;

  /// Also at the start. What an event or a pulse puts into an empty entry is exact, so that entry does not count as
  /// filling.
  void after_event(Runs& runs, Mask lanes) const;
  /// The cheap test with which `after_step` begins, on these states. A step that has them at hand may make it.
  void screen(Block& block, const std::vector<Expr>& states) const;
  void after_step(Runs& runs, Mask lanes, Mask screened) const;

 private:
  enum class Kind {
    ignored,
    relative,  ///< It has no absolute tolerance.
    filled,    ///< It has one while it fills.
    absolute,  ///< It always has one.
  };
  struct Updates;

  [[nodiscard]] Kind kind_of(std::size_t state, const Rates* rates) const;
  [[nodiscard]] Expr size_of(std::size_t state) const;
  void follow_to_underflow(std::size_t state, Updates& updates) const;
  void follow_to_atol(std::size_t state, bool is_guarded, bool is_amplified, Updates& updates) const;
  void scale_filling_atol(Block& block, const std::vector<Expr>& phases, const std::vector<Expr>& largest) const;
  void add_kernels(Updates updates);
  void spread_losses(const Lanes& lanes, std::size_t lane) const;
  void add_up_growth(Runs& runs, std::size_t lane) const;

  Workspace& workspace_;
  std::vector<Kind> kinds_;
  std::vector<double> atols_;
  std::optional<GrowthWhenRare> growth_;

  /// Positive while an entry is empty or filling, and 0 once it is present. If its digits are lost, this is minus the
  /// logarithm of the factor by which it must grow to matter.
  StateField phases_;
  Expr filling_atol_;
  Expr is_worth_a_look_;
  Expr added_until_;  ///< The time up to which growth has been added up. It is infinite after the warning.

  Kernel after_event_;
  Kernel test_;
  Kernel after_step_;
  Kernel screen_;
  Flag is_due_;
  Flag is_amplified_;
};

}  // namespace archipel
