#pragma once

#include "analysis/study/study.hpp"

namespace archipel {

/// Takes out the states that only add something up and that nothing reads, and says so in a note. Such a total need
/// never rest, and would hide the equilibria of the others. Those that complete a closed population stay, as R does in
/// S + I + R, since they rest whenever the others do.
void leave_out_running_totals(Study& study);

/// Removes the totals of named flows and migration operators, apart from those that the dynamics read.
void leave_out_named_totals(Description& description);

}  // namespace archipel
