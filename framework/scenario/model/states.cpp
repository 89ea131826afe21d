#include "scenario/model/states.hpp"

#include <fmt/format.h>

#include <archipel/words.hpp>

#include "text/limits.hpp"

namespace archipel {

std::size_t add_state(Description& description, const std::string& name, State pattern) {
  std::vector<State>& states = description.dynamics.states;
  const std::size_t first = states.size();
  const std::optional<Roster>& classes = description.species;
  for (std::size_t s = 0; s < (classes ? classes->count : 1); ++s) {
    pattern.symbol =
        symbol(Op::state, states.size(), description.patches(), classes ? name + "." + classes->name(s) : name);
    states.push_back(pattern);
  }
  return first;
}

Expr state_by_class(const Description& description, std::size_t first) {
  const std::vector<State>& states = description.dynamics.states;
  if (!description.species) return states[first].symbol;
  std::vector<Expr> symbols;
  for (std::size_t s = 0; s < description.species->count; ++s) symbols.push_back(states[first + s].symbol);
  return verbatim({.op = Op::by_species, .args = std::move(symbols)});
}

void check_state_count(std::size_t count, const Place& place) {
  if (count <= limits::states) return;
  refuse(place,
         fmt::format("this model has {}, which is past the limit of {}", counted(count, "state"), limits::states),
         "Use fewer. Each class, each stage and each named flow that is read counts.");
}

}  // namespace archipel
