#include "scenario/model/totals.hpp"

#include "scenario/model/states.hpp"

namespace archipel {

void Totals::declare(Scope& scope, Description& description, const Item& name) {
  const auto [entry, is_new] = totals_.try_emplace(name.as_text("'name'"));
  if (!is_new) return;
  scope.declare(name, Scope::Kind::total, [&description, name, &total = entry->second] {
    std::vector<State>& states = description.dynamics.states;
    if (states.empty()) return symbol(Op::state, 0, 1);  // Asked for too soon, which the reader refuses.
    // A flow's rate may be negative.
    const std::size_t first = add_state(description, name.text, {.is_signed = true, .is_total = true});
    check_state_count(states.size(), name.place);
    for (std::size_t s = first; s < states.size() && description.dynamics.is_map; ++s) states[s].law = states[s].symbol;
    total.first_state = first;
    return state_by_class(description, first);
  });
}

void Totals::attach(Description& description) const {
  const std::size_t classes = description.species ? description.species->count : 1;
  for (const auto& [name, total] : totals_) {
    if (!total.first_state) continue;
    for (const auto& [flow, in_class] : total.flows)
      description.dynamics.flows[flow].changes.push_back({*total.first_state + in_class, 1});
    for (const std::size_t index : total.migration) {
      for (Movement& movement : description.migration[index].movements)
        movement.counter = *total.first_state + movement.state % classes;
    }
  }
}

}  // namespace archipel
