#pragma once

#include "solver/core/runs.hpp"
#include "solver/core/workspace.hpp"
#include "solver/stiff/cvode.hpp"

namespace archipel {

/// Sets the dense output from CVODE's polynomial, before the step is committed. The step ends at `finish`, and has
/// `length` by CVODE's own clock.
void set_dense_output(const Workspace& workspace, const Runs& runs, std::size_t lane, const Cvode& cvode, double finish,
                      double length);

}  // namespace archipel
