// The tangent system, or variational equations: how a small perturbation v of the states x is carried along.
//
//   where x' = f(x), or a map gives f(x)       v' = Df(x) v, or the map gives Df(x) v
//   where a pulse or an event sets x to g(x)   it sets v to Dg(x) v
//
// It holds only where `obstacle_in` finds nothing.
#pragma once

#include "description/description.hpp"

namespace archipel {

/// Adds a signed state for the perturbation of each state, with its law and its jumps, and gives their symbols. They
/// start at 0, and come after the other states in the same order.
std::vector<Expr> add_tangent_system(Description& description);

}  // namespace archipel
