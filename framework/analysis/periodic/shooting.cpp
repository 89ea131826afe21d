#include "analysis/periodic/shooting.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/periodic/condensation.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// The sizes of the pivots under complete pivoting, which are near the singular values.
Eigen::ArrayXd pivots_of(Dense matrix) {
  Eigen::ArrayXd pivots = Eigen::ArrayXd::Zero(matrix.rows());
  for (Eigen::Index last = matrix.rows() - 1; last >= 0; --last) {
    Eigen::Index row = 0;
    Eigen::Index column = 0;
    pivots[last] = matrix.topLeftCorner(last + 1, last + 1).cwiseAbs().maxCoeff(&row, &column);
    if (pivots[last] == 0) break;
    matrix.row(row).swap(matrix.row(last));
    matrix.col(column).swap(matrix.col(last));
    for (Eigen::Index j = 0; j < last; ++j)
      matrix.col(j).head(last) -= matrix(last, j) / matrix(last, last) * matrix.col(last).head(last);
  }
  return pivots;
}

/// `log_volume` is that of Liouville's formula, or NaN.
Shot::Strain strain_of(const Shot& shot, Eigen::Index segment, double log_volume) {
  // With a wider spread, the least pivot is mostly the error of the integration, and the factor may be singular.
  constexpr double resolved_spread = 20;
  const Dense& units = shot.orbit.units;
  const Eigen::Index size = units.rows();
  Dense factor = shot.factors.middleCols(segment * size, size);
  const Eigen::ArrayXd pivots = pivots_of(factor).log();
  const Eigen::ArrayXd unit_growth =
      (units.col((segment + 1) % units.cols()).array() / units.col(segment).array()).log();
  const double spread = std::max(pivots.maxCoeff(), 0.0) - std::min(pivots.minCoeff(), 0.0);
  if (std::isnan(log_volume))
    log_volume = spread < resolved_spread ? pivots.sum() + unit_growth.sum() : -std::numeric_limits<double>::infinity();
  for (const Eigen::Index state : shot.absent) factor.col(state).setZero();
  return {std::log(factor.lpNorm<Eigen::Infinity>()), std::max(spread, unit_growth.abs().maxCoeff()), log_volume};
}

}  // namespace

Dense Shooting::nodes_in(const Vector& change) const {
  const Eigen::Index size = system.study.size();
  Dense nodes(size, (change.size() - scalars()) / size);
  nodes.col(0) = change.head(size);
  nodes.reshaped().tail(nodes.size() - size) = change.tail(nodes.size() - size);
  return nodes * std::sqrt(static_cast<double>(nodes.cols()));
}

Vector Shooting::whole_change(const Dense& of_nodes, const Vector& of_scalars) const {
  const Eigen::Index size = of_nodes.rows();
  const Vector weighted = of_nodes.reshaped() / std::sqrt(static_cast<double>(of_nodes.cols()));
  Vector change(weighted.size() + scalars());
  change.head(size) = weighted.head(size);
  change.segment(size, scalars()) = of_scalars;
  change.tail(weighted.size() - size) = weighted.tail(weighted.size() - size);
  return change;
}

Vector Shooting::without_absent(const Shot& shot, Vector change) const {
  const Eigen::Index size = system.study.size();
  for (const Eigen::Index state : shot.absent) {
    change[state] = 0;
    for (Eigen::Index k = 1; k < shot.orbit.segments(); ++k) change[k * size + scalars() + state] = 0;
  }
  return change;
}

Orbit Shooting::moved(const Orbit& orbit, const Vector& change) const {
  return {orbit.times, coordinates.moved(orbit, nodes_in(change)), orbit.units, orbit.period};
}

Dense Shooting::conserved_at(const Orbit& orbit, Eigen::Index node) const {
  return orbit.units.col(node).cwiseQuotient(scaling.scale).asDiagonal() * scaling.conserved;
}

/// The derivatives of the gaps by the entries of u that are not states, and then the gaps themselves.
Dense Shooting::gaps_of(const Shot& shot, const System::Shots& shots,
                        const std::vector<Difference>& differences) const {
  const Orbit& orbit = shot.orbit;
  const Eigen::Index size = orbit.states.rows();
  const Eigen::Index first_parameter = system.study.is_autonomous_ode() ? 1 : 0;
  Dense others = Dense::Zero(orbit.states.size(), scalars() + 1);
  for (Eigen::Index k = 0; k < orbit.segments(); ++k) {
    const Eigen::Index next = (k + 1) % orbit.segments();
    Eigen::Block<Dense> rows = others.middleRows(k * size, size);
    if (first_parameter > 0)
      rows.col(0) = period_stretch * orbit.period * (orbit.time(k + 1) - orbit.time(k)) * shot.velocities.col(next);
    for (std::size_t i = 0; i < differences.size(); ++i) {
      rows.col(first_parameter + static_cast<Eigen::Index>(i)) =
          (shots.others[2 * i + 1].col(k) - shots.others[2 * i].col(k)) / differences[i].gap;
    }
    rows.col(scalars()) = shots.ends.col(k) - orbit.states.col(next);
    rows.array().colwise() /= orbit.units.col(next).array();
  }
  return others;
}

// As for an equilibrium, each total's distance from its initial value is added along its weights.
void Shooting::hold_totals(const Shot& shot, const std::vector<Difference>& differences, Dense& others,
                           Dense& closing) const {
  const Eigen::Index size = shot.orbit.states.rows();
  const Dense weights = conserved_at(shot.orbit, 0);
  const Dense along = solved(weights.transpose() * weights, weights.transpose()).transpose();
  const auto excess = [&](const MappingInputs& inputs) -> Vector {
    const Vector distance = shot.orbit.states.col(0) - system.study.initial(inputs.parameters);
    return along * (scaling.conserved.transpose() * distance.cwiseQuotient(scaling.scale));
  };
  others.col(scalars()).tail(size) -= excess(shot.inputs);
  for (std::size_t i = 0; i < differences.size(); ++i) {
    others.col(scalars() - static_cast<Eigen::Index>(differences.size() - i)).tail(size) -=
        (excess(differences[i].ahead) - excess(differences[i].back)) / differences[i].gap;
  }
  closing += along * weights.transpose();
}

void Shooting::condense(Shot& shot, const Dense& factors, const Dense& others, const Dense& closing) const {
  const Eigen::Index size = factors.rows();
  const Eigen::Index unknowns = size + scalars();
  const Eigen::Index inner = factors.cols() - size;
  const double weight = 1 / std::sqrt(static_cast<double>(shot.orbit.segments()));
  const Condensed reduced = condensed(factors, others, closing);
  const bool has_phase = system.study.is_autonomous_ode();
  shot.jacobian.resize(size + (has_phase ? 1 : 0), unknowns);
  shot.residual.resize(shot.jacobian.rows());
  shot.jacobian.topLeftCorner(size, size) = reduced.first + reduced.last;
  shot.jacobian.topRightCorner(size, scalars()) = reduced.others.leftCols(scalars());
  shot.residual.head(size) = reduced.others.col(scalars());
  shot.reversal = reduced.first - reduced.last;

  shot.lift = Dense::Identity(unknowns + inner, unknowns);
  shot.lift.diagonal().head(size).fill(weight);
  shot.lift.bottomRows(inner) = weight * reduced.inner.leftCols(unknowns);
  shot.shift = Vector::Zero(unknowns + inner);
  shot.shift.tail(inner) = weight * reduced.inner.col(unknowns);
  if (!has_phase) return;
  const Vector forwards =
      whole_change(shot.velocities.cwiseQuotient(shot.orbit.units), Vector::Zero(scalars())).normalized();
  shot.jacobian.row(size) = forwards.transpose() * shot.lift;
  shot.residual[size] = forwards.dot(shot.shift);
}

std::optional<Shot> Shooting::linearised(Orbit orbit, const MappingInputs& inputs,
                                         const std::vector<Difference>& differences) const {
  // Where a segment misses a node in a trough by more than this in the logarithm, the gap is taken in the logarithm.
  // A smaller gap is left as it is, so that a state can still converge to 0.
  constexpr double widest_plain_gap = 0.3;
  const Eigen::Index size = orbit.states.rows();
  const Eigen::Index segments = orbit.segments();
  orbit.period = inputs.duration;
  orbit.units = coordinates.units_of(orbit.states);
  std::vector<MappingInputs> beside;
  for (const Difference& difference : differences) beside.insert(beside.end(), {difference.back, difference.ahead});
  std::vector<bool> is_faint;
  for (Eigen::Index i = 0; i < size; ++i) is_faint.push_back(coordinates.is_faint(orbit.states, i));
  std::optional<System::Shots> shots = system.shot(orbit.pieces(), inputs, beside, orbit.units, is_faint);
  if (!shots) return std::nullopt;
  coordinates.shape_faint_units(orbit, shots->derivatives);

  Shot shot{std::move(orbit), inputs, std::move(shots->derivatives)};
  const Dense& states = shot.orbit.states;
  const Dense& units = shot.orbit.units;
  if (system.study.is_autonomous_ode()) {
    std::optional<Dense> velocities = system.rates(states, inputs.parameters);
    if (!velocities) return std::nullopt;
    shot.velocities = *std::move(velocities);
  }
  for (Eigen::Index i = 0; i < size; ++i) {
    shot.may_hide_peak = shot.may_hide_peak || coordinates.is_rare(states, i);
    const auto is_zero = [i](const Dense& values) { return values.row(i).isZero(0); };
    if (is_zero(states) && is_zero(shots->ends) && std::ranges::all_of(shots->others, is_zero))
      shot.absent.push_back(i);
  }
  for (Eigen::Index k = 0; k < segments; ++k) {
    for (Eigen::Index j = 0; j < size; ++j)
      shot.factors.col(k * size + j).array() *= units(j, k) / units.col((k + 1) % segments).array();
    shot.strains.push_back(strain_of(shot, k, shots->log_volumes[k]));
  }

  Dense factors = shot.factors;
  Dense others = gaps_of(shot, *shots, differences);
  for (Eigen::Index i = 0; i < size; ++i) {
    if (coordinates.peak_of(states, i) < 0) continue;
    for (Eigen::Index k = 0; k < segments; ++k) {
      const Eigen::Index next = (k + 1) % segments;
      const double ratio = shots->ends(i, k) / states(i, next);
      if (!(ratio > 0) || std::abs(std::log(ratio)) <= widest_plain_gap) continue;
      factors.row(i).segment(k * size, size) /= ratio;
      others.row(k * size + i).tail(system.study.varied.size() + 1) /= ratio;
      others(k * size + i, scalars()) = states(i, next) / units(i, next) * std::log(ratio);
    }
  }
  Dense closing = Dense::Identity(size, size);
  if (scaling.conserved.cols() > 0) hold_totals(shot, differences, others, closing);
  shot.gap = others.col(scalars()).norm();
  condense(shot, factors, others, closing);
  return shot.jacobian.allFinite() && shot.residual.allFinite() ? std::optional(std::move(shot)) : std::nullopt;
}

}  // namespace archipel
