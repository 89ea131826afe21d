#pragma once

#include "analysis/search.hpp"

namespace archipel {

/// The roots near the simulated state, with their leading eigenvalues. No matrix is formed: Newton's steps come from
/// GMRES and the eigenvalues from Arnoldi's method, and both ask only how the system carries one disturbance at a time.
Roots search_large(System& system, const Terrain& terrain, const Setting& setting);

}  // namespace archipel
