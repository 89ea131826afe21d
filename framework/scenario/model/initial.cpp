// The section `initial`.
#include <fmt/format.h>

#include <limits>
#include <utility>

#include "expression/syntax.hpp"
#include "scenario/reading.hpp"

namespace archipel {
namespace {

/// Writes out the starts that refer to other states' starts. At the start, t is known and no event has fired.
void resolve_initial(Reading& reading, const std::vector<const Item*>& items) {
  std::vector<State>& states = reading.description.dynamics.states;
  std::vector<bool> visited(states.size());
  Rewriter at_start([&](const Expr& e, Rewriter& self) -> std::optional<Expr> {
    if (e.is(Op::time)) return reading.description.start;
    if (e.is(Op::draw_counter)) return 0.0;
    if (e.is(Op::event_parameter)) return std::numeric_limits<double>::quiet_NaN();
    if (!e.is(Op::state)) return std::nullopt;
    if (visited[e->index])
      refuse(items[e->index]->place, fmt::format("the initial value of {} depends on itself", e->name),
             "Give it a number or a parameter.");
    visited[e->index] = true;
    return self(states[e->index].initial);
  });
  for (std::size_t i = 0; i < items.size(); ++i) {
    State& state = states[i];
    state.initial = at_start(state.symbol);
    const Range range = state.is_signed ? Range{-largest, largest, "It must be a finite number."}
                                        : Range{0, largest,
                                                "It must be a finite number, 0 or more. A state that may be negative "
                                                "is listed under 'signed' in the model."};
    require(reading, state.initial, range, items[i]->place, fmt::format("the initial value of {}", state.symbol->name));
    if (!reading.description.method().counts_individuals()) continue;
    state.initial = snapped(state.initial);
    require(
        reading, state.initial,
        {-0x1p53, 0x1p53,
         "This method counts whole individuals. Give a whole number, or draw a random one, as in poisson(2.5).", true},
        items[i]->place, fmt::format("the initial value of {}", state.symbol->name));
  }
}

}  // namespace

void read_initial(Reading& reading, const Item& item) {
  std::vector<State>& states = reading.description.dynamics.states;
  item.expect_mapping("'initial'", fmt::format("{{{}: 1}}", reading.scope.names({Scope::Kind::state}).front()));
  std::vector<const Item*> items(reading.description.dynamics.written_states());
  for (std::size_t i = 0; i < item.keys.size(); ++i) {
    Context context = Context::drawing(fmt::format("the initial value of {}", item.keys[i].text));
    context.may_vary &= ~with_past;
    context.is_start = true;
    const std::vector<std::size_t> named_states = states_named(reading, item.keys[i], "under 'initial'");
    const Expr value = read_value(reading, item.items[i], context);
    for (const std::size_t state : named_states) {
      if (std::exchange(items[state], &item.items[i]) != nullptr)
        refuse(item.keys[i].place, fmt::format("{} is given two initial values", states[state].symbol->name),
               "Keep one of them.");
      states[state].initial = reading.scope.expand(value, state % reading.scope.species_count());
    }
    reading.understood.push_back(fmt::format("{} starts at {}", item.keys[i].text, to_text(value)));
  }
  for (std::size_t i = 0; i < items.size(); ++i) {
    const std::string& name = states[i].symbol->name;
    if (items[i] == nullptr)
      refuse(item.place, fmt::format("the state {} has no initial value", name),
             fmt::format("Add '{}: 0', or another value, under 'initial'.", name));
  }
  resolve_initial(reading, items);
}

}  // namespace archipel
