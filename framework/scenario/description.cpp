#include "scenario/description.hpp"

#include <fmt/core.h>

namespace archipel {

std::size_t Description::runs() const {
  std::size_t count = 1;
  for (const Axis& axis : axes) count *= axis.values.size();
  return count;
}

double Description::input(std::size_t axis, std::size_t run) const {
  for (std::size_t later = axis + 1; later < axes.size(); ++later) run /= axes[later].values.size();
  return axes[axis].values[run % axes[axis].values.size()];
}

Balance Description::balance() const {
  Balance balance;
  for (const State& state : dynamics.states) balance.others.push_back(state.law);
  for (const Flow& flow : dynamics.flows) balance.flows.push_back(dynamics.rate_of(flow));
  for (const Migration& one : migration) {
    if (one.pulses || one.custom) continue;
    for (const Movement& movement : one.movements) {
      Expr& rate = balance.others[movement.state];
      rate = rate + one.net_rate(movement, dynamics.states[movement.state].symbol);
    }
  }
  return balance;
}

std::vector<Expr> Description::expressions() const {
  std::vector<Expr> all;
  for (const State& state : dynamics.states) all.push_back(state.law);
  for (const Flow& flow : dynamics.flows) all.push_back(flow.rate);
  for (const Migration& one : migration) {
    for (const Movement& movement : one.movements)
      all.insert(all.end(), {movement.rate, movement.survival, movement.immigration});
  }
  for (const Event& event : events) {
    all.push_back(event.when.value_or(0.0));
    for (const Event::Assignment& assignment : event.set) all.push_back(assignment.value);
  }
  for (const std::vector<Output>* outputs : {&recording.variables, &measures}) {
    for (const Output& output : *outputs) all.insert(all.end(), output.values.begin(), output.values.end());
  }
  return all;
}

std::string Description::run_name(std::size_t run) const {
  std::string name;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    name += fmt::format("{}{} = {:.10g}", axis > 0 ? ", " : "", axes[axis].name, input(axis, run));
  }
  return name;
}

}  // namespace archipel
