#include "solver/ode/rate_probe.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace archipel {

RateProbe::RateProbe(const Problem& problem, Kernel kernel, Runs& runs, std::size_t lane)
    : size(problem.workspace.states.whole->rows),
      states(runs.lanes.rows(problem.workspace.states.whole, lane)),
      probe(runs.lanes.rows(problem.workspace.probe_states.whole, lane)),
      slopes(runs.lanes.rows(problem.rates.slopes().whole, lane)),
      problem_(problem),
      kernel_(kernel),
      runs_(runs),
      lane_(lane) {
  const Workspace& workspace = problem.workspace;
  const Lanes& lanes = runs.lanes;
  for (std::size_t row = 0; row < std::max<std::size_t>(workspace.patch_time->rows, 1); ++row) {
    lanes.rows(workspace.probe_time, lane)[row] = lanes.rows(workspace.patch_time, lane)[row];
    lanes.rows(workspace.probe_length, lane)[row] = 1;
  }
  lanes.at(workspace.probe_side, lane) = 1;
  for (std::size_t i = 0; i < size; ++i) probe[i] = states[i];
  evaluate();
}

bool RateProbe::is_earliest(std::size_t entry) const {
  const Workspace& workspace = problem_.workspace;
  return runs_.lanes.rows(workspace.patch_time, lane_)[entry % workspace.description.patches()] <= runs_.time(lane_);
}

double RateProbe::fastest_rate(double offset) {
  // Keeps the divisors above 0 where all states or all responses are 0, with room to scale them before they underflow.
  constexpr double least_norm = 1e-280;
  // A state at or near 0 is moved as if it had this share of the largest, or rounding would hide the response.
  constexpr double least_scale = 1e-4;
  // The relative distance of a difference. Near the root of epsilon, rounding and curvature both matter little.
  constexpr double near_distance = 1e-7;
  // At a hundred times the distance, a smooth rate has the same difference quotient and a discontinuous one has a
  // hundredth of it. The ratio that tells them apart is the geometric mean of the two.
  constexpr double far_distance = 1e-5;
  constexpr double discontinuity_ratio = 10;
  // The first rounds only turn the direction towards the fastest mode. The growth is averaged over the others, since
  // it oscillates for a complex pair of eigenvalues.
  constexpr int warm_up_rounds = 2;
  constexpr int rounds = 8;

  std::vector<double> centre(size);
  std::vector<double> base(size);
  std::vector<double> direction(size);
  double largest = least_norm;
  for (std::size_t i = 0; i < size; ++i) {
    largest = std::max(largest, std::abs(states[i]));
    direction[i] = std::sin(static_cast<double>(i * i + 1));
  }
  const auto scale = [&](std::size_t i) { return std::abs(states[i]) + least_scale * largest; };
  for (std::size_t i = 0; i < size; ++i) probe[i] = centre[i] = states[i] + offset * scale(i) * (2 + direction[i]);
  evaluate();
  for (std::size_t i = 0; i < size; ++i) base[i] = slopes[i];
  const auto response = [&](double distance, std::vector<double>& result) {
    for (std::size_t i = 0; i < size; ++i) probe[i] = centre[i] + distance * scale(i) * direction[i];
    evaluate();
    double norm = least_norm;
    for (std::size_t i = 0; i < size; ++i)
      norm = std::max(norm, std::abs(result[i] = (slopes[i] - base[i]) / (distance * scale(i))));
    for (double& entry : result) entry /= norm;
    return norm;
  };
  double log_sum = 0;
  for (int round = -warm_up_rounds; round < rounds; ++round) {
    const double growth = response(near_distance, direction);
    if (round >= 0) log_sum += std::log(growth);
  }
  std::vector<double> unused(size);
  const double near = std::max(response(near_distance, unused), response(-near_distance, unused));
  const double far = std::max(response(far_distance, unused), response(-far_distance, unused));
  return problem_.rates.may_jump() && near > discontinuity_ratio * far ? 0 : std::exp(log_sum / rounds);
}

}  // namespace archipel
