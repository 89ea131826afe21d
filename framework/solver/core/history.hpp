// Delays. Each run keeps the dense outputs of its delayed states and parameters for as long as the longest delay, and
// no step is longer than the shortest. A discontinuity comes back after each delay, one derivative smoother every time.
// Steps land on these propagated discontinuities, which are called echoes here.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "solver/core/clocks.hpp"

namespace archipel {

/// A state or an event parameter at an earlier time. It is read from the step that contains `when + nudge`, which
/// chooses the side of a jump.
Expr past_value(const Workspace& workspace, const Expr& source, const Expr& when, const Expr& nudge);

/// How fast such a value changes with `when`.
Expr past_slope(const Expr& value);

struct Delays {
  Delays(Workspace& workspace, Clocks& clocks);

  std::vector<std::size_t> sources;  ///< What is delayed. The event parameters are numbered after the states.
  std::vector<Expr> lags;            ///< Fields.
  Expr shortest = infinity;
  std::optional<Clock> echoes;
};

/// The past of the runs in one batch. It is the context of their kernels.
class History {
 public:
  History(const Workspace& workspace, const Delays& delays, std::size_t lanes);

  [[nodiscard]] bool is_needed() const { return !delays_.sources.empty(); }
  void begin(const Runs& runs, Mask lanes);
  /// Keeps the step that has just been taken.
  void append(const Runs& runs, Mask lanes);
  /// Sets the clock for the next echo. In the lanes `jumped`, the solution or its slope has just jumped.
  void schedule_echoes(const Runs& runs, Mask lanes, Mask jumped);

  struct Reading {
    double value;
    double slope;
  };
  [[nodiscard]] Reading read(std::size_t lane, std::size_t source, std::size_t row, double when, double inside) const;

  struct Past {
    std::vector<double> initial;
    std::vector<double> lags;  ///< Those above 0, in order.
    // The steps from `first` on are in use.
    std::size_t first = 0;
    std::vector<double> starts;
    std::vector<double> lengths;
    std::vector<double> terms;     ///< By step, source, patch and power.
    std::map<double, int> echoes;  ///< With how often each has come back.

    template <class Archive>
    void serialize(Archive& archive) {
      archive(initial, lags, first, starts, lengths, terms, echoes);
    }
  };

  /// For checkpoints.
  [[nodiscard]] const Past& past(std::size_t lane) const { return pasts_[lane]; }
  Past& past(std::size_t lane) { return pasts_[lane]; }

 private:
  [[nodiscard]] const Expr& field_of(std::size_t source) const;
  void forget_old(Past& past, double time) const;

  const Workspace& workspace_;
  const Delays& delays_;
  std::vector<std::size_t> slots_;  ///< The position of each source among the delayed ones.
  std::size_t terms_ = 0;           ///< For one source in one patch.
  std::vector<Past> pasts_;
};

}  // namespace archipel
