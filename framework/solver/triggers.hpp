// Cuts a step short where a condition turns true. What happens then is decided at the instant, from the state itself,
// so the cut is made just past the crossing.
#pragma once

#include <optional>
#include <vector>

#include "solver/scan.hpp"

namespace archipel {

class Triggers {
 public:
  Triggers(Frame& frame, const Plugins* plugins) : frame_(frame), plugins_(plugins) {}

  /// The condition holds where the margin is positive. It counts only where `armed`, a field or 1; a field is set again
  /// where the condition turns false.
  void add(const Expr& margin, const Expr& armed);
  void finish();

  /// Gives the lanes whose step now ends at a crossing.
  Mask cut(Runs& runs, Mask lanes) const;

 private:
  struct Trigger {
    const Curve* curve;
    Expr armed;
    Flag is_near;
  };

  [[nodiscard]] std::optional<double> first_crossing(const Runs& runs, std::size_t lane) const;

  Frame& frame_;
  const Plugins* plugins_;
  std::optional<Scan> scan_;
  std::vector<Trigger> triggers_;
  Kernel shorten_;
  Flag chatters_;
};

}  // namespace archipel
