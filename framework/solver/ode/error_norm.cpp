#include "solver/ode/error_norm.hpp"

#include <vector>

#include "solver/ode/rates.hpp"

namespace archipel {
namespace {

/// Errors add up over the steps, so each gets only a share of the tolerance.
constexpr double tolerance_share = 0.25;

/// The share of the absolute tolerance that a step may use, by part.
std::vector<Expr> least_errors(const Problem& problem, const Stages& stages) {
  std::vector<Expr> least;
  for (std::size_t s = 0; s < problem.workspace.states.each.size(); ++s)
    least.emplace_back(tolerance_share * problem.troughs.atol(s));
  least = stages.by_part(least);
  if (!problem.troughs.has_filling_states()) return least;
  const std::vector<Expr> phases = stages.parts_of(problem.troughs.phases());
  const Expr relaxed = stages.length() <= problem.troughs.relaxed_length();
  for (std::size_t part = 0; part < stages.parts(); ++part)
    least[part] = greater(least[part], tolerance_share * problem.troughs.extra_atol(phases[part], relaxed));
  return least;
}

/// The error that one part may have. Beyond the tolerances it allows for what no shorter step could remove: rounding
/// in the rates, and not knowing to better than an instant when a rate jumps.
Expr allowed_error(const Problem& problem, const Stages& stages, std::size_t part, const Expr& least) {
  // The error estimate is a weighted sum of the stages, so it carries the rounding of a rate many times over.
  constexpr double rate_rounding = 32 * epsilon;

  const SolverOptions& solver = problem.workspace.description.solver;
  const Expr size = greater(absolute(stages.start(part)), absolute(stages.end(part)));
  const Leeway& leeway = problem.workspace.leeway;
  Expr allowed =
      multiply_add(tolerance_share * (solver.rtol + leeway.rtol), size, least + tolerance_share * leeway.atol);
  allowed = multiply_add(rate_rounding * stages.length(), stages.rounding(part), allowed);
  if (!problem.rates.is_abrupt()) return allowed;
  Expr speed;
  for (std::size_t stage = 0; stage < stages.tableau().result; ++stage)
    speed = greater(speed, absolute(stages.slope(stage, part)));
  return allowed + error_of_jump(problem, speed * (1.0 / stages.length()));
}

}  // namespace

Expr error_of_jump(const Problem& problem, const Expr& speed) {
  // A step across a discontinuity must be accepted by the time that it is a few instants long.
  constexpr double uncertain_instants = 4;
  // Near a pole the rate is unbounded, and without this cap the allowance would let a step pass over the pole.
  constexpr double most_speed = 1e12;
  return uncertain_instants * problem.workspace.slack(problem.workspace.patch_time) * lesser(speed, most_speed);
}

Expr dense_error_norm(const Problem& problem, const Stages& stages) {
  // These errors do not add up. Three times the whole tolerance is what the dense output keeps by itself on nearly all
  // steps that accuracy limits, so those are not disturbed.
  constexpr double allowed_in_steps = 3 / tolerance_share;
  const std::vector<Expr> least = least_errors(problem, stages);
  std::vector<Expr> errors;
  for (std::size_t part = 0; part < stages.parts(); ++part)
    errors.push_back(absolute(stages.weighted(stages.tableau().dense_error, part)) /
                     allowed_error(problem, stages, part, least[part]));
  return stages.in_any_part(errors) * (1 / allowed_in_steps);
}

ErrorNorm error_norm(const Problem& problem, const Stages& stages, const Expr& is_rough) {
  // For x' = -r x, e5/e3 is 0.005 at h r = 1, and 0.03 at h r = 2, and 0.3 at the limit of stability.
  constexpr double stiff_ratio = 0.03;
  const Tableau& tableau = stages.tableau();
  // DOP853's weight. For short steps this term dominates the divisor, and the norm then shrinks as h^8.
  constexpr double third_order_weight = 0.01;
  // Avoids 0/0 where both estimates are 0, as at an equilibrium.
  constexpr double least_divisor = 1e-200;
  // A huge e3 would make the quotient small, and a wild step would pass. Beyond this square the step is rejected.
  constexpr double most_third_order = 1e100;

  const std::vector<Expr> least = least_errors(problem, stages);
  std::vector<Expr> trusted;
  for (std::size_t s = 0; s < problem.workspace.states.each.size(); ++s)
    trusted.emplace_back(problem.rates.boundary().is_trusted(s) ? 1.0 : 0.0);
  trusted = stages.by_part(trusted);
  std::vector<Expr> fifth;
  std::vector<Expr> third;
  for (std::size_t part = 0; part < stages.parts(); ++part) {
    const Expr weight = 1.0 / allowed_error(problem, stages, part, least[part]);
    const Expr overshoot = -(trusted[part] * stages.end(part));
    fifth.push_back(greater(overshoot, absolute(stages.weighted(tableau.fifth_order_error, part))) * weight);
    const Expr change = stages.weighted(tableau.a[tableau.result], part);
    third.push_back(absolute(stages.weighted(tableau.third_order, part, -change)) * weight);
  }
  const Expr high = stages.in_any_part(fifth) * stages.in_any_part(fifth);
  const Expr low = stages.in_any_part(third) * stages.in_any_part(third);
  const Expr smooth = high * high / (high + third_order_weight * low + least_divisor);
  return {choose(low < most_third_order, choose(is_rough, high, smooth), infinity),
          high > stiff_ratio * stiff_ratio * low};
}

}  // namespace archipel
