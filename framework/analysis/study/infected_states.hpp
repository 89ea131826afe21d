#pragma once

#include "analysis/study/study.hpp"

namespace archipel {

/// By state: those whose absence leaves the others a continuum of solutions, as I does in a closed SIR model. While
/// they are all 0 they stay so, and the other states then conserve more totals than the whole model does. It is empty
/// if there are none.
std::vector<bool> infected_states(const Study& study);

}  // namespace archipel
