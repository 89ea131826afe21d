// Which implicit method a scenario gets. That follows from its equations alone, so a run is the same in any sweep.
#pragma once

#include "description/description.hpp"

namespace archipel {

/// The Rosenbrock method if its factorisation is small enough to be written out, and otherwise CVODE's.
const MethodTraits& implicit_method_for(const Description& description);

/// The scenario's method, with that choice made if it is implicit.
inline const MethodTraits& method_for(const Description& description) {
  return description.method().is_implicit ? implicit_method_for(description) : description.method();
}

}  // namespace archipel
