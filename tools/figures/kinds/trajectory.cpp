#include "figures/kinds/trajectory.hpp"

#include <archipel/results/facts.hpp>
#include <cmath>

namespace archipel::figures {

Trajectory::Trajectory(const View& view, const Variable& variable)
    : time_(view, "time"), values_(view, variable, {"time"}), samples_(view.size("time")) {
  const ResultReader& file = view.file();
  if (file.find("pulses/" + variable.name + "_before") == nullptr) return;
  const auto cursor = [&](const std::string& name) {
    return results::Cursor(view, file.variable("pulses/" + name), {"pulse"});
  };
  pulses_.emplace(Pulses{cursor("time"), cursor(variable.name + "_before"), cursor(variable.name + "_after")});
  const std::size_t count = view.size("pulse");
  const bool is_cut = view.is_narrowed("time");
  while (pulse_ < count && is_cut && is_due(pulse_, 0)) ++pulse_;
  pulses_end_ = pulse_;
  while (pulses_end_ < count && is_due(pulses_end_, samples_ - 1)) ++pulses_end_;
}

/// A value that is recorded at the time of a pulse is the one after it.
bool Trajectory::is_due(std::size_t pulse, std::size_t sample) {
  const double time = time_.number(sample);
  return results::happens_by(pulses_->time.number(pulse), time);
}

std::optional<Point> Trajectory::next() {
  if (sample_ == samples_) return std::nullopt;
  if (pulse_ == pulses_end_ || !is_due(pulse_, sample_)) {
    const std::size_t at = sample_++;
    return Point{time_.number(at), values_.number(at)};
  }
  is_within_pulse_ = !is_within_pulse_;
  const double time = pulses_->time.number(pulse_);
  return Point{time, is_within_pulse_ ? pulses_->before.number(pulse_) : pulses_->after.number(pulse_++)};
}

}  // namespace archipel::figures
