// The error of an adaptive step, measured against what is allowed.
#pragma once

#include "solver/core/stepper.hpp"
#include "solver/ode/stages.hpp"
#include "solver/ode/tableau.hpp"

namespace archipel {

/// What no shorter step could remove from the error of a state that changes at this speed: not knowing to better than
/// an instant when its rate jumps.
Expr error_of_jump(const Problem& problem, const Expr& speed);

/// The error of an explicit step's dense output, as a share of what is allowed. It takes the stages of that output.
Expr dense_error_norm(const Problem& problem, const Stages& stages);

struct ErrorNorm {
  Expr squared;
  Expr looks_stiff;  ///< The estimates are in the ratio that they have where stability limits the step.
};

/// The square of the error of an explicit step as a share of what is allowed. This is DOP853's error norm,
/// e5^2/sqrt(e5^2 + 0.01 e3^2), where e5 and e3 are the embedded estimates of orders 5 and 3, here each the greatest
/// over the states and patches. They do not see a step that leaps the narrow dip of a loss such as x^2/(1 + x^2), so
/// ending below zero counts too. Where the rates are not smooth, a step is not of order 8, and e5 counts in full.
ErrorNorm error_norm(const Problem& problem, const Stages& stages, const Expr& is_rough);

}  // namespace archipel
