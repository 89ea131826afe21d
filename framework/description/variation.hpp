// The laws and jumps of a scenario as functions of its states, and what keeps those from being smooth.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "description/description.hpp"
#include "expression/rewrite.hpp"

namespace archipel {

/// Whether a user's C++ gives any of the dynamics or the migration.
bool has_custom_code(const Description& description);

/// Each state's whole derivative, with flows and continuous migration; in a map, its next value.
std::vector<Expr> laws_of(const Description& description);

/// Whether a law jumps as the states change, apart from guards such as if(x > 0, ...).
bool jumps_with_states(const Description& description);

std::vector<Assignment> pulse_of(const Description& description, const Migration& migration);

/// Lets these assignments raise the target by so much more.
void add_to(std::vector<Assignment>& assignments, const Expr& target, const Expr& amount);

/// What keeps the solution from depending smoothly on the present state alone. A jump in the rates matters only
/// `along_paths`, and not at an equilibrium.
struct Obstacle {
  std::string cause;
  std::string hint;
};
std::optional<Obstacle> obstacle_in(const Description& description, bool along_paths);

}  // namespace archipel
