#include "analysis/continuation/problem.hpp"

#include <cmath>

#include "analysis/large/leading.hpp"
#include "analysis/periodic/floquet.hpp"
#include "analysis/periodic/mesh.hpp"

namespace archipel {
namespace {

std::optional<ContinuationProblem::Linearisation> linearisation_of(std::optional<Shot> shot) {
  if (!shot) return std::nullopt;
  ContinuationProblem::Linearisation local{shot->residual, shot->jacobian, monodromy_of(*shot), {}};
  if (shot->velocities.size() > 0) local.velocity = shot->velocities.col(0);
  local.shot = std::make_shared<const Shot>(*std::move(shot));
  return local;
}

std::vector<MappingInputs> sides_of(const std::vector<Shooting::Difference>& differences) {
  std::vector<MappingInputs> sides;
  for (const Shooting::Difference& difference : differences)
    sides.insert(sides.end(), {difference.back, difference.ahead});
  return sides;
}

}  // namespace

ContinuationProblem::ContinuationProblem(System& given, const ScaledResidual& given_scaling, const Vector& sizes,
                                         std::size_t periods)
    : system(given),
      scaling(given_scaling),
      cycle(periods),
      shooting(given, given_scaling, sizes),
      linear_range_(shooting.coordinates.linear_range),
      stretch_(shooting.coordinates.stretch) {}

Vector ContinuationProblem::coordinates_of(const Vector& x) const {
  return x.cwiseQuotient(linear_range_).unaryExpr([](double ratio) { return std::asinh(ratio); }) / stretch_;
}

Vector ContinuationProblem::point(const Vector& x, const MappingInputs& inputs) const {
  Vector u(size());
  u.head(x.size()) = coordinates_of(x);
  if (is_limit_cycle()) u[x.size()] = std::log(inputs.duration) / period_stretch;
  for (std::size_t i = 0; i < inputs.parameters.size(); ++i) {
    const Varied& range = system.study.varied[i];
    u[unknowns() + static_cast<Eigen::Index>(i)] = (inputs.parameters[i] - range.from) / (range.to - range.from);
  }
  return u;
}

MappingInputs ContinuationProblem::inputs(const Vector& u) const {
  ParameterValues parameters = system.study.parameters_at({u.data() + unknowns(), system.study.varied.size()});
  return is_limit_cycle() ? MappingInputs{std::move(parameters), std::exp(period_stretch * u[linear_range_.size()])}
                          : system.inputs(std::move(parameters), cycle);
}

Vector ContinuationProblem::direction(const Vector& u, const Vector& of_states) const {
  Vector result = Vector::Zero(size());
  result.head(linear_range_.size()) = of_states.cwiseQuotient(state_derivatives(u));
  return result.normalized();
}

void ContinuationProblem::Linearisation::add_equation(double value, const Vector& gradient) {
  residual.conservativeResize(residual.size() + 1);
  jacobian.conservativeResize(residual.size(), Eigen::NoChange);
  residual.tail(1).fill(value);
  jacobian.bottomRows(1) = gradient.transpose();
}

// The equations may have no value outside a parameter's range.
std::pair<double, double> ContinuationProblem::difference_steps(const Vector& u, Eigen::Index coordinate) const {
  // A relative step near the cube root of the rounding, where the two errors of a central difference balance.
  constexpr double usual = 1e-5;
  // A parameter near 0 counts as this share of its range, so that its step does not vanish.
  constexpr double least_size = 1e-3;
  if (coordinate < unknowns()) return {usual / stretch_, usual / stretch_};
  const Varied& range = system.study.varied[static_cast<std::size_t>(coordinate - unknowns())];
  const double share = u[coordinate];
  const double length = usual * std::clamp(std::abs(share + range.from / (range.to - range.from)), least_size, 1.0);
  return {share >= 0 ? std::min(length, share) : length, share <= 1 ? std::min(length, 1 - share) : length};
}

// Derivatives by the parameters are differences, since a parameter may move a pulse or a switch in time. They only
// steer the steps: where a solution lies, and its spectrum, do not depend on them.
std::vector<Shooting::Difference> ContinuationProblem::differences_at(const Vector& u) const {
  std::vector<Shooting::Difference> differences;
  for (Eigen::Index i = unknowns(); i < size(); ++i) {
    const auto [back, ahead] = difference_steps(u, i);
    differences.push_back(
        {inputs(u - back * Vector::Unit(size(), i)), inputs(u + ahead * Vector::Unit(size(), i)), back + ahead});
  }
  return differences;
}

bool ContinuationProblem::is_defined(const Vector& u) const {
  const double duration = inputs(u).duration;
  return states(u).allFinite() && std::isfinite(duration) && (!has_multipliers() || duration > 0);
}

std::optional<ContinuationProblem::Linearisation> ContinuationProblem::at_equilibrium(
    const Vector& u, const std::vector<Shooting::Difference>& differences) const {
  const Vector x = states(u);
  const MappingInputs here = inputs(u);
  std::optional<System::Linear> linear = system.linearised(x, here, sides_of(differences));
  if (!linear) return std::nullopt;

  const double residual_scale = scaling.residual_scale(here);
  Linearisation local{scaling.residual(x, linear->value, here) / residual_scale,
                      Dense::Zero(unknowns(), size()),
                      std::move(linear->derivatives),
                      {}};
  local.jacobian.leftCols(unknowns()) =
      scaling.jacobian(local.derivatives, here) *
      (state_derivatives(u).cwiseQuotient(scaling.scale) / residual_scale).asDiagonal();
  local.jacobian.rightCols(std::ssize(differences)) = by_parameters(x, differences, linear->others);
  return local;
}

std::optional<ContinuationProblem::Linearisation> ContinuationProblem::at_large(
    const Vector& u, const std::vector<Shooting::Difference>& differences) const {
  const Vector x = states(u);
  const MappingInputs here = inputs(u);
  if (!sparsity_) sparsity_ = std::make_shared<large::Sparsity>(system.study, here);
  Linearisation local{.large = large::Derivative::at(system, scaling, sparsity_, x, here, sides_of(differences))};
  if (!local.large) return std::nullopt;
  local.residual = scaling.residual(x, local.large->value, here) / scaling.residual_scale(here);
  local.jacobian = by_parameters(x, differences, local.large->other_values);
  local.large_norm = local.large->typical_residual_size() * state_derivatives(u).cwiseQuotient(scaling.scale).mean();
  return local;
}

Dense ContinuationProblem::by_parameters(const Vector& x, const std::vector<Shooting::Difference>& differences,
                                         const std::vector<Vector>& values) const {
  Dense columns(x.size(), differences.size());
  for (std::size_t i = 0; i < differences.size(); ++i) {
    const auto& [back, ahead, gap] = differences[i];
    columns.col(static_cast<Eigen::Index>(i)) =
        (scaling.residual(x, values[2 * i + 1], ahead) - scaling.residual(x, values[2 * i], back)) /
        (gap * scaling.residual_scale(back));
  }
  return columns;
}

std::optional<ContinuationProblem::Linearisation> ContinuationProblem::at(const Vector& u, const Orbit& orbit) const {
  if (!is_defined(u)) return std::nullopt;
  if (is_large()) return at_large(u, differences_at(u));
  if (!has_multipliers()) return at_equilibrium(u, differences_at(u));
  if (!orbit.empty()) return linearisation_of(shooting.linearised(orbit, inputs(u), differences_at(u)));
  const std::optional<Orbit> path = path_through(shooting, states(u), inputs(u));
  return path ? adapted_at(u, *path) : std::nullopt;
}

std::optional<ContinuationProblem::Linearisation> ContinuationProblem::adapted_at(const Vector& u,
                                                                                  const Orbit& orbit) const {
  return orbit.empty() ? at(u) : linearisation_of(adapted(shooting, orbit, inputs(u), differences_at(u)));
}

std::optional<ContinuationProblem::Linearisation> ContinuationProblem::beside(const Vector& u,
                                                                              const Linearisation& local,
                                                                              const Vector& change) const {
  if (!is_defined(u + change)) return std::nullopt;
  if (!local.shot) return at_equilibrium(u + change, {});
  return linearisation_of(
      shooting.linearised(shooting.moved(local.shot->orbit, local.lifted(change)), inputs(u + change)));
}

ContinuationProblem::Position ContinuationProblem::moved(const Vector& u, const Orbit& orbit,
                                                         const Vector& change) const {
  Position position{u + change.head(size())};
  if (orbit.empty()) return position;
  position.orbit = shooting.moved(orbit, change);
  position.orbit.period = inputs(position.u).duration;
  position.u.head(linear_range_.size()) = coordinates_of(position.orbit.states.col(0));
  return position;
}

Spectrum ContinuationProblem::spectrum(const Linearisation& local) const {
  if (local.large) return large::leading_of(*local.large).spectrum;
  return local.shot ? multipliers_of(shooting, *local.shot) : Spectrum::of(restricted(local), false);
}

}  // namespace archipel
