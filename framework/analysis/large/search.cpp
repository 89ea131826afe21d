#include "analysis/large/search.hpp"

#include <algorithm>

#include "analysis/large/leading.hpp"
#include "analysis/large/newton_krylov.hpp"

namespace archipel::large {
namespace {

/// NaN where the equations have no derivative.
Spectrum spectrum_of(const std::shared_ptr<Derivative>& derivative, bool are_multipliers, bool is_for_seeds) {
  constexpr Eigen::Index listed = 6;
  // A repeated root is known only to about the square root of the rounding, and its critical eigenvalue no better.
  constexpr double root_uncertainty = 1e-8;
  if (!derivative) return {Eigen::VectorXcd::Constant(1, std::nan("")), are_multipliers, 0};
  if (is_for_seeds) return leading_of(*derivative).spectrum;
  return leading_of(*derivative, {.least = listed,
                                  .most = listed,
                                  .neutral = root_uncertainty * derivative->scaling.residual_scale(derivative->inputs),
                                  .trusts_estimates = false,
                                  .is_patient = true,
                                  .is_thorough = true})
      .spectrum;
}

bool is_nearly_stationary(NewtonKrylov& newton, const Vector& x) {
  // With so small a residual, Newton's method is likely to converge and is worth its cost.
  constexpr double small_residual = 1e-4;
  const std::optional<Vector> residual = newton.residual_at(x);
  return residual && residual->lpNorm<Eigen::Infinity>() < small_residual;
}

}  // namespace

Roots search(System& system, const ScaledResidual& scaling, const MappingInputs& inputs, const SearchEffort& effort) {
  // The run is extended to at most 2^9 = 512 times the scenario's length, or to 8 times for seeds.
  const int most_doublings = effort.is_for_seeds ? 3 : 9;
  // A run may circle a root and never come to rest, so Newton's method is tried now and then whatever the residual.
  constexpr int rounds_between_tries = 3;
  // Looser than for dense Jacobians, since these roots come from inexact steps.
  constexpr double same_root = 1e-4;
  const Study& study = system.study;
  NewtonKrylov newton(system, scaling, inputs, std::make_shared<Sparsity>(study, inputs));
  Roots roots;
  const auto is_late = [&] { return roots.was_late = effort.is_late && effort.is_late(); };
  const auto try_from = [&](const Vector& start) {
    ++roots.starts;
    const std::optional<Vector> x = newton.root_from(start);
    if (!x) return false;
    const bool is_in_continuum = scaling.is_without_infection(*x);
    const auto is_same = [&](const Roots::Root& root) {
      return scaling.distance(root.x, *x) < same_root || (is_in_continuum && root.is_in_continuum);
    };
    if (std::ranges::none_of(roots.found, is_same))
      roots.found.push_back(
          {*x, spectrum_of(newton.derivative_at(*x), inputs.is_period_map(), effort.is_for_seeds), is_in_continuum});
    return true;
  };
  std::optional<Vector> x = roots.simulated = system.simulated(inputs.parameters);
  // Fronts may creep for a long time, and until they stop, running on is cheaper than Newton's method and surer.
  for (int round = 0; x && round <= most_doublings; ++round) {
    if ((round % rounds_between_tries == 0 || is_nearly_stationary(newton, *x)) && try_from(*x)) {
      roots.has_settled = roots.found.front().spectrum.unstable_count() == 0;
      break;
    }
    if (round == most_doublings || is_late()) break;
    for (int run = 0; x && run < 1 << round; ++run) x = system.simulated(inputs.parameters, &*x);
  }
  if (study.size() <= most_followed && !is_late()) {
    try_from(study.initial(inputs.parameters));
    try_from(Vector::Zero(study.size()));
  }
  return roots;
}

}  // namespace archipel::large
