// Newton's method for a periodic solution at fixed parameters.
#pragma once

#include "analysis/periodic/shooting.hpp"

namespace archipel {

/// The periodic solution near an orbit, on a mesh that suits it. A limit cycle's period changes too.
std::optional<Shot> closed(const Shooting& shooting, Shot shot);

/// The same near the path from a state.
std::optional<Shot> closed_through(const Shooting& shooting, const Vector& x, const MappingInputs& inputs);

}  // namespace archipel
