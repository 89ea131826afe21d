#include "description/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>

namespace archipel {

double Sample::value(std::size_t parameter, std::size_t row) const {
  const auto& [name, values, is_logarithmic, dimension] = parameters[parameter];
  if (!design) return values[row];
  const double u = design->coordinate(row, dimension);
  const double x = is_logarithmic ? std::exp(std::lerp(std::log(values[0]), std::log(values[1]), u))
                                  : std::lerp(values[0], values[1], u);
  return std::clamp(x, values[0], values[1]);
}

std::string Description::time_text(double time) const {
  if (!calendar || !calendar->has_date(time)) return number_text(time);
  return fmt::format("{} ({})", number_text(time), calendar->date_of(time));
}

bool Description::has_seed() const {
  return draws() || (sample.design && (chance.is_seed_given || sample.design->kind() != Design::Kind::sobol));
}

std::size_t Description::runs() const {
  std::size_t count = std::max<std::size_t>(sample.count, 1) * std::max<std::size_t>(chance.replicates, 1);
  for (const Axis& axis : axes) count *= axis.size();
  return count;
}

const std::string& Description::input_name(std::size_t input) const {
  return input < axes.size() ? axes[input].name : sample.parameters[input - axes.size()].name;
}

const std::vector<double>& Description::input_values(std::size_t input) const {
  return input < axes.size() ? axes[input].values : sample.parameters[input - axes.size()].values;
}

Description::Cycle Description::cycle_of(std::size_t input) const {
  std::size_t stride = std::max<std::size_t>(chance.replicates, 1);
  if (input >= axes.size()) return {stride, sample.count};
  stride *= std::max<std::size_t>(sample.count, 1);
  for (std::size_t later = input + 1; later < axes.size(); ++later) stride *= axes[later].size();
  return {stride, axes[input].size()};
}

double Description::input(std::size_t which, std::size_t run) const {
  if (which >= varied()) {
    const std::size_t replicates = std::max<std::size_t>(chance.replicates, 1);
    const std::size_t number = which == varied() ? sample.first_point + run / replicates : run % replicates;
    return static_cast<double>(number);
  }
  const auto [stride, count] = cycle_of(which);
  const std::size_t position = run / stride % count;
  return which < axes.size() ? axes[which][position] : sample.value(which - axes.size(), position);
}

Balance Description::balance(const Expr& shortest_stay) const {
  Balance balance;
  for (const State& state : dynamics.states) balance.others.push_back(state.law);
  for (const Flow& flow : dynamics.flows) balance.flows.push_back(dynamics.rate_of(flow));
  for (const Migration& one : migration) {
    if (one.pulses || one.custom) continue;
    for (const Movement& movement : one.movements) {
      const auto [net, arrivals] = one.rates(movement, dynamics.states[movement.state].symbol, shortest_stay);
      balance.others[movement.state] = balance.others[movement.state] + net;
      if (movement.counter) balance.others[*movement.counter] = balance.others[*movement.counter] + arrivals;
    }
  }
  return balance;
}

std::vector<Expr> Description::expressions() const {
  std::vector<Expr> all;
  for (const State& state : dynamics.states) all.insert(all.end(), {state.law, state.noise, state.synchrony});
  for (const Flow& flow : dynamics.flows) all.push_back(flow.rate);
  for (const Migration& one : migration) {
    for (const Movement& movement : one.movements)
      all.insert(all.end(), {movement.rate, movement.survival, movement.immigration});
  }
  for (const Event& event : events) {
    all.push_back(event.when.value_or(0.0));
    for (const Assignment& assignment : event.set) all.push_back(assignment.value);
  }
  for (const std::vector<Output>* outputs : {&recording.variables, &measures}) {
    for (const Output& output : *outputs) all.insert(all.end(), output.values.begin(), output.values.end());
  }
  return all;
}

void Description::rewrite(const std::function<Expr(const Expr&)>& changed) {
  const auto change = [&](auto&... each) { ((each = changed(each)), ...); };
  for (State& state : dynamics.states) change(state.law, state.noise, state.synchrony);
  for (Flow& flow : dynamics.flows) change(flow.rate);
  for (Migration& one : migration) {
    for (Movement& movement : one.movements) change(movement.rate, movement.survival, movement.immigration);
  }
  for (Event& event : events) {
    if (event.when) change(*event.when);
    for (Assignment& assignment : event.set) change(assignment.value);
  }
  for (std::vector<Output>* outputs : {&recording.variables, &measures}) {
    for (Output& output : *outputs) std::ranges::for_each(output.values, change);
  }
  for (Requirement& requirement : requirements) change(requirement.broken);
}

std::string Description::run_name(std::size_t run) const {
  std::string name;
  for (std::size_t i = 0; i < varied(); ++i)
    name += fmt::format("{}{} = {:.10g}", i > 0 ? ", " : "", input_name(i), input(i, run));
  if (chance.replicates > 0)
    name += fmt::format("{}replicate {}", name.empty() ? "" : ", ", run % chance.replicates + 1);
  return name;
}

}  // namespace archipel
