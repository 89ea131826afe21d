#pragma once

#include "analysis/roots/search.hpp"

namespace archipel {

/// The roots near the simulated state, with their leading eigenvalues. No matrix is formed: Newton's steps come from
/// GMRES and the eigenvalues from Arnoldi's method, and both need only products of the Jacobian with a vector.
Roots search_large(System& system, const ScaledResidual& scaling, const MappingInputs& inputs);

}  // namespace archipel
