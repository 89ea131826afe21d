#include "description/tangent.hpp"

#include "description/variation.hpp"
#include "expression/calculus.hpp"

namespace archipel {

std::vector<Expr> add_tangent_system(Description& description) {
  const std::vector<Expr> laws = laws_of(description);
  const std::vector<Expr> own = description.dynamics.symbols();
  std::vector<State>& states = description.dynamics.states;
  std::vector<Expr> tangent;
  for (const Expr& state : own) {
    tangent.push_back(symbol(Op::state, states.size(), description.patches(), "the perturbation of " + state->name));
    states.push_back({tangent.back(), true});
  }

  Rewriter linearised = differentiator(own, tangent);
  // A jump takes a bounded state to 0 rather than below, and there it forgets its perturbation.
  const auto after_jump = [&](std::size_t state, const Expr& value) {
    return linearised(description.is_bounded(state) ? choose(value < 0.0, 0.0, value) : value);
  };
  for (std::size_t s = 0; s < own.size(); ++s)
    states[tangent[s]->index].law = description.dynamics.is_map ? after_jump(s, laws[s]) : linearised(laws[s]);
  for (Migration& migration : description.migration) {
    if (!migration.pulses) continue;
    for (const auto& [target, value] : pulse_of(description, migration))
      migration.carried.push_back({tangent[target->index], linearised(value)});
  }
  for (Event& event : description.events) {
    for (const auto& [target, value] : std::vector(event.set)) {
      if (target.is(Op::state)) event.set.push_back({tangent[target->index], after_jump(target->index, value)});
    }
  }
  return tangent;
}

}  // namespace archipel
