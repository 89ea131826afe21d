#include "analysis/continuation/problem.hpp"

#include <cmath>

namespace archipel {
namespace {

/// A state's coordinate is linear below this share of its size, so that a branch can pass through 0.
constexpr double linear_share = 0.1;
/// From 0 to its size a state then covers asinh(10), which is about 3. Dividing by that, and by the square root of the
/// number of states, makes this move as long as a parameter's whole range.
constexpr double state_stretch = 3;
/// Likewise a period that grows by the factor e^4, about 55, has moved as far as a parameter's whole range.
constexpr double period_stretch = 4;

}  // namespace

ContinuationProblem::ContinuationProblem(System& given, const ScaledResidual& given_scaling, const Vector& sizes,
                                         std::size_t periods)
    : system(given),
      scaling(given_scaling),
      cycle(periods),
      linear_range_(linear_share * sizes),
      stretch_(state_stretch * std::sqrt(static_cast<double>(sizes.size()))) {}

Vector ContinuationProblem::point(const Vector& x, const MappingInputs& inputs) const {
  Vector u(size());
  u.head(x.size()) =
      x.cwiseQuotient(linear_range_).unaryExpr([](double ratio) { return std::asinh(ratio); }) / stretch_;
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

void ContinuationProblem::anchor(const Vector& u, const Vector& velocity) {
  anchor_ = u;
  normal_ = direction(u, velocity);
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
std::optional<ContinuationProblem::Linearisation> ContinuationProblem::at(const Vector& u, bool by_parameters) const {
  const Eigen::Index count = linear_range_.size();
  const Vector x = states(u);
  const MappingInputs here = inputs(u);
  if (!x.allFinite() || !std::isfinite(here.duration) || (has_multipliers() && !(here.duration > 0)))
    return std::nullopt;
  std::vector<MappingInputs> beside;
  Vector gaps(size() - unknowns());
  if (by_parameters) {
    for (Eigen::Index i = 0; i < gaps.size(); ++i) {
      const auto [back, ahead] = difference_steps(u, unknowns() + i);
      gaps[i] = back + ahead;
      for (const double move : {-back, ahead})
        beside.push_back(inputs(u + move * Vector::Unit(size(), unknowns() + i)));
    }
  }
  std::optional<System::Linear> linear = system.linearised(x, here, beside);
  if (!linear) return std::nullopt;

  Linearisation local{Vector(unknowns()), Dense::Zero(unknowns(), size()), std::move(linear->derivatives), {}};
  const double residual_scale = scaling.residual_scale(here);
  local.residual.head(count) = scaling.residual(x, linear->value, here) / residual_scale;
  local.jacobian.topLeftCorner(count, count) =
      scaling.jacobian(local.derivatives, here) *
      (state_derivatives(u).cwiseQuotient(scaling.scale) / residual_scale).asDiagonal();
  for (std::size_t i = 0; i < beside.size(); ++i) {
    const auto parameter = static_cast<Eigen::Index>(i / 2);
    local.jacobian.col(unknowns() + parameter).head(count) +=
        (i % 2 == 0 ? -1 : 1) / (gaps[parameter] * residual_scale) * scaling.residual(x, linear->others[i], beside[i]);
  }
  if (!is_limit_cycle()) return local;
  const std::optional<System::Image> rates = system.image(linear->value, {here.parameters});
  if (!rates) return std::nullopt;
  local.velocity = rates->value;
  local.jacobian.col(count).head(count) = period_stretch * here.duration * local.velocity.cwiseQuotient(scaling.scale);
  local.jacobian.row(count) = normal_;
  local.residual[count] = normal_.dot(u - anchor_);
  return local;
}

}  // namespace archipel
