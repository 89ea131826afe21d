#pragma once

#include <archipel/results/cursor.hpp>
#include <functional>
#include <optional>

#include "figures/request.hpp"

namespace archipel::figures {

/// The values of a recorded variable in one run and patch, in the order of time. Where pulses were stored, each adds
/// both its sides at its own time, so that a line through the values jumps.
class Trajectory {
 public:
  Trajectory(const View& view, const Variable& variable);

  /// At most so many values.
  [[nodiscard]] std::size_t size() const { return samples_ + 2 * (pulses_end_ - pulse_); }
  /// The time and the value. None after the last.
  std::optional<Point> next();

 private:
  struct Pulses {
    results::Cursor time;
    results::Cursor before;
    results::Cursor after;
  };

  [[nodiscard]] bool is_due(std::size_t pulse, std::size_t sample);

  results::Cursor time_;
  results::Cursor values_;
  std::optional<Pulses> pulses_;
  std::size_t samples_;
  std::size_t sample_ = 0;
  std::size_t pulse_ = 0;
  std::size_t pulses_end_ = 0;
  bool is_within_pulse_ = false;
};

}  // namespace archipel::figures
