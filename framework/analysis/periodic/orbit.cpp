#include "analysis/periodic/orbit.hpp"

#include <algorithm>
#include <cmath>

namespace archipel {
namespace {

/// A state's coordinate is linear below this share of its size, so that a branch can pass through 0.
constexpr double linear_share = 0.1;
/// From 0 to its size a state then covers asinh(10), which is about 3. Dividing by that, and by the square root of the
/// number of states, makes this move as long as a parameter's whole range.
constexpr double state_stretch = 3;
/// Below this share of its peak, a state's unit shrinks with the state. A trough that deepens to 1e-100 then moves
/// about as far as a parameter's whole range.
constexpr double trough_share = 1e-3;

/// The logarithms of small amounts of some states after a segment, if nothing cancels.
Vector logarithms_after(const Dense& derivatives, const Vector& logarithms) {
  // A pulse may remove a state entirely. A fall that one segment can resolve is far less than this.
  constexpr double steepest_fall = 30;
  const Eigen::ArrayXXd terms = derivatives.array().abs().log().rowwise() + logarithms.transpose().array();
  const Eigen::ArrayXd largest = terms.rowwise().maxCoeff().max(logarithms.array() - steepest_fall);
  return largest + (terms.colwise() - largest).exp().rowwise().sum().max(1.0).log();
}

}  // namespace

Eigen::Index Orbit::segment_at(double share) const {
  // The same share of a period may be worked out in two ways, which round differently.
  constexpr double rounding = 1e-14;
  return std::upper_bound(times.begin(), times.end() - 1, share + rounding) - times.begin() - 1;
}

Orbit Orbit::doubled() const {
  Orbit result{{}, states.replicate(1, 2), units.replicate(1, 2), 2 * period};
  for (const double half : {0.0, 1.0}) {
    for (Eigen::Index k = 0; k < segments(); ++k) result.times.push_back((half + time(k)) / 2);
  }
  result.times.push_back(1);
  return result;
}

Orbit Orbit::from_node(Eigen::Index node) const {
  Orbit result = *this;
  for (Eigen::Index k = 0; k < segments(); ++k) {
    const Eigen::Index source = (node + k) % segments();
    result.times[static_cast<std::size_t>(k)] = time(source) - time(node) + (source < node ? 1 : 0);
    result.states.col(k) = states.col(source);
    result.units.col(k) = units.col(source);
  }
  return result;
}

std::optional<Dense> states_at(System& system, const Orbit& orbit, const MappingInputs& inputs,
                               const std::vector<double>& shares) {
  // Times that differ by their rounding are one node.
  constexpr double rounding = 1e-13;
  Dense states(orbit.states.rows(), shares.size());
  System::Segments runs;
  std::vector<Eigen::Index> between;
  for (Eigen::Index k = 0; k < states.cols(); ++k) {
    const double share = shares[static_cast<std::size_t>(k)];
    const Eigen::Index node = orbit.segment_at(share);
    states.col(k) = orbit.states.col(node);
    if (share < orbit.time(node) + rounding) continue;
    between.push_back(k);
    runs.starts.push_back(orbit.time(node));
    runs.ends.push_back(share);
  }
  if (between.empty()) return states;
  runs.states = states(Eigen::indexing::all, between);
  const std::optional<System::Images> images = system.images(runs, inputs);
  if (!images) return std::nullopt;
  states(Eigen::indexing::all, between) = images->values;
  return states;
}

OrbitCoordinates::OrbitCoordinates(const System& system, const Vector& sizes)
    : linear_range(linear_share * sizes),
      stretch(state_stretch * std::sqrt(static_cast<double>(sizes.size()))),
      system_(system) {}

bool OrbitCoordinates::is_faint(const Dense& states, Eigen::Index state) const {
  // The error of a point of a branch, with a margin.
  constexpr double faint_share = 1e-9;
  return states.row(state).lpNorm<Eigen::Infinity>() <= faint_share * linear_range[state];
}

bool OrbitCoordinates::is_rare(const Dense& states, Eigen::Index state) const {
  return system_.keeps_sign(state) && states.row(state).minCoeff() > 0 &&
         states.row(state).maxCoeff() < trough_share * linear_range[state];
}

bool OrbitCoordinates::has_one_sign(const Dense& states, Eigen::Index state) const {
  return system_.keeps_sign(state) && !is_faint(states, state) &&
         (states.row(state).minCoeff() > 0 || states.row(state).maxCoeff() < 0);
}

Eigen::Index OrbitCoordinates::peak_of(const Dense& states, Eigen::Index state) const {
  // A state that stays above this share of its peak is served as well by sums, which cost less.
  constexpr double shallow_share = 0.1;
  if (!has_one_sign(states, state)) return -1;
  Eigen::Index peak = 0;
  const double highest = states.row(state).cwiseAbs().maxCoeff(&peak);
  return states.row(state).cwiseAbs().minCoeff() < shallow_share * highest ? peak : -1;
}

Dense OrbitCoordinates::units_of(const Dense& states) const {
  Dense units(states.rows(), states.cols());
  for (Eigen::Index i = 0; i < states.rows(); ++i) {
    const double trough = has_one_sign(states, i) ? trough_share * states.row(i).lpNorm<Eigen::Infinity>() : 0;
    for (Eigen::Index k = 0; k < states.cols(); ++k) {
      const double size = std::abs(states(i, k));
      units(i, k) = stretch * std::hypot(size, linear_range[i] * (size < trough ? size / trough : 1));
    }
  }
  return units;
}

// The first time round the orbit settles the proportions of the states. The second gives their course, from which the
// growth over the whole period is taken out evenly.
void OrbitCoordinates::shape_faint_units(Orbit& orbit, const Dense& derivatives) const {
  const Eigen::Index size = orbit.states.rows();
  const Eigen::Index segments = orbit.segments();
  std::vector<Eigen::Index> faint;
  for (Eigen::Index i = 0; i < size; ++i) {
    if (is_faint(orbit.states, i)) faint.push_back(i);
  }
  if (faint.empty() || segments == 1) return;
  Dense logarithms(faint.size(), segments + 1);
  logarithms.col(segments) = linear_range(faint).array().log();
  for (int round = 0; round < 2; ++round) {
    logarithms.col(0) = logarithms.col(segments);
    for (Eigen::Index k = 0; k < segments; ++k)
      logarithms.col(k + 1) = logarithms_after(derivatives.middleCols(k * size, size)(faint, faint), logarithms.col(k));
  }
  const Eigen::Map<const Eigen::RowVectorXd> times(orbit.times.data(), segments + 1);
  logarithms -= Vector(logarithms.col(segments) - logarithms.col(0)) * times;
  logarithms.colwise() -= Vector(logarithms.rowwise().maxCoeff());
  const Eigen::ArrayXXd shares = logarithms.leftCols(segments).array().exp().max(System::least_state) / trough_share;
  orbit.units(faint, Eigen::indexing::all) = Dense(shares.min(1.0).colwise() * (stretch * linear_range(faint)).array());
}

Dense OrbitCoordinates::moved(const Orbit& orbit, const Dense& change) const {
  // A state that falls by this factor at once, to below the rounding of the others, is on its way to exactly 0.
  constexpr double vanishing_factor = 1e-3;
  constexpr double rounding_share = 1e-13;
  const Dense& from = orbit.states;
  Dense states = from + change.cwiseProduct(orbit.units);
  for (Eigen::Index i = 0; i < states.rows(); ++i) {
    if (const Eigen::Index peak = peak_of(from, i); peak >= 0) {
      const Eigen::ArrayXd relative = change.row(i).array() * orbit.units.row(i).array() / from.row(i).array();
      states.row(i) = from.row(i).transpose().array() * (1 + relative[peak]) * (relative - relative[peak]).exp();
    }
    const double highest = states.row(i).lpNorm<Eigen::Infinity>();
    if (highest < rounding_share * linear_range[i] &&
        highest < vanishing_factor * from.row(i).lpNorm<Eigen::Infinity>())
      states.row(i).setZero();
  }
  return states;
}

Dense OrbitCoordinates::change_to(const Orbit& orbit, const Dense& states) const {
  Dense change = states - orbit.states;
  for (Eigen::Index i = 0; i < states.rows(); ++i) {
    const Eigen::Index peak = peak_of(orbit.states, i);
    if (peak < 0 || !has_one_sign(states, i)) continue;
    const Eigen::ArrayXd ratios = states.row(i).array() / orbit.states.row(i).array();
    change.row(i) = orbit.states.row(i).transpose().array() * ((ratios / ratios[peak]).log() + ratios[peak] - 1);
  }
  return change.cwiseQuotient(orbit.units);
}

Dense OrbitCoordinates::rate_of_change(const Orbit& orbit, const Dense& states, const Dense& rates) const {
  Dense result = rates;
  for (Eigen::Index i = 0; i < states.rows(); ++i) {
    const Eigen::Index peak = peak_of(orbit.states, i);
    if (peak < 0 || !has_one_sign(states, i)) continue;
    const Eigen::ArrayXd relative = rates.row(i).array() / states.row(i).array();
    result.row(i) =
        orbit.states.row(i).transpose().array() * (relative - relative[peak] + rates(i, peak) / orbit.states(i, peak));
  }
  return result.cwiseQuotient(orbit.units);
}

}  // namespace archipel
