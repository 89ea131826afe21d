#include "description/variation.hpp"

#include <algorithm>

#include "expression/calculus.hpp"

namespace archipel {
namespace {

/// Apart from a guard such as if(x > 0, ...), which a population does not cross.
bool is_jump(const Description& description, const Expr& e) {
  if (!e.varies(with_state)) return false;
  const auto may_be_negative = [&](const Expr& part) {
    return changes_sign(part) || (part.is(Op::constant) && part->value < 0) ||
           (part.is(Op::state) && description.dynamics.states[part->index].is_signed);
  };
  if (e.is(Op::less)) return e[0] != 0.0 || contains(e[1], may_be_negative);
  if (e.is(Op::less_equal)) return e[1] != 0.0 || contains(e[0], may_be_negative);
  if (e.is(Op::atan2)) return contains(e[0], may_be_negative) && contains(e[1], may_be_negative);
  return traits_of(e->op).has(OpTraits::jumps);
}

}  // namespace

std::vector<Expr> laws_of(const Description& description) {
  const auto [others, flows] = description.balance();
  return description.dynamics.with_flows(others, flows);
}

bool jumps_with_states(const Description& description) {
  return std::ranges::any_of(nodes_of(laws_of(description)), [&](const Expr& e) { return is_jump(description, e); });
}

std::vector<Assignment> pulse_of(const Description& description, const Migration& migration) {
  std::vector<Assignment> assignments = migration.carried;
  for (const Movement& movement : migration.movements) {
    const Expr& x = description.dynamics.states[movement.state].symbol;
    const Exchange after =
        migration.custom ? Exchange{x, 0.0} : migration.after_pulse(movement, x, migration.pulses->period);
    assignments.push_back({x, after.net});
    if (movement.counter) add_to(assignments, description.dynamics.states[*movement.counter].symbol, after.arrivals);
  }
  return assignments;
}

void add_to(std::vector<Assignment>& assignments, const Expr& target, const Expr& amount) {
  auto found = std::ranges::find(assignments, target, &Assignment::target);
  if (found == assignments.end()) found = assignments.insert(found, {target, target});
  found->value = found->value + amount;
}

bool has_custom_code(const Description& description) {
  const auto has_code = [](const Migration& migration) { return migration.custom != nullptr; };
  return !description.dynamics.custom.empty() || std::ranges::any_of(description.migration, has_code);
}

std::optional<Obstacle> obstacle_in(const Description& description, bool along_paths) {
  if (has_custom_code(description)) {
    return Obstacle{"code in C++, which cannot be differentiated", "Write it as expressions."};
  }
  Description dynamic_part{
      .dynamics = description.dynamics, .migration = description.migration, .events = description.events};
  if (std::ranges::any_of(dynamic_part.expressions(), [](const Expr& e) { return e.varies(with_past); })) {
    return Obstacle{"a delay, with which the present state does not decide the future",
                    "Replace the delay by a chain of stages, or use 'run' and 'threshold'."};
  }
  for (const Event& event : description.events) {
    if (event.when && !event.set.empty())
      return Obstacle{event.label + ", which is triggered by a 'when' condition",
                      "Remove it, or use 'run' and 'threshold'."};
    if (std::ranges::any_of(event.set, [](const Assignment& set) {
          return set.target.is(Op::event_parameter) &&
                 contains(set.value, [](const Expr& e) { return e.is(Op::state); });
        })) {
      return Obstacle{event.label + ", which sets a parameter from the states", "Make that parameter a state."};
    }
  }
  if (along_paths && !description.dynamics.is_map && jumps_with_states(description)) {
    return Obstacle{"a rate that jumps at a threshold of the states",
                    "Smooth the jump, as with tanh, or use 'run' and 'threshold'."};
  }
  return std::nullopt;
}

}  // namespace archipel
