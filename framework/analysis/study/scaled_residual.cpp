#include "analysis/study/scaled_residual.hpp"

#include <cmath>

#include "analysis/roots/linear.hpp"
#include "analysis/study/changes.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

std::vector<ParameterValues> inner_places(const Study& study) {
  // Spread over the ranges, but away from the ends and the round values at which models tend to be degenerate.
  constexpr std::array shares{0.21, 0.57, 0.93};
  if (study.varied.empty()) return {{}};
  return {study.parameters_at(shares[0]), study.parameters_at(shares[1]), study.parameters_at(shares[2])};
}

/// Combines the columns so that each has a leading 1 where the others have 0, which is how a person would write them.
void make_echelon(Dense& weights) {
  // The weights come from sampled Jacobians. An entry this small beside the largest is their noise, and no pivot.
  constexpr double least_pivot = 1e-7;
  // A weight this near a whole number is reported as that number.
  constexpr double weight_noise = 1e-8;
  for (Eigen::Index row = 0, done = 0; row < weights.rows() && done < weights.cols(); ++row) {
    Eigen::Index best = 0;
    if (weights.row(row).tail(weights.cols() - done).cwiseAbs().maxCoeff(&best) <
        least_pivot * weights.rightCols(weights.cols() - done).cwiseAbs().maxCoeff())
      continue;
    weights.col(done).swap(weights.col(done + best));
    weights.col(done) /= weights(row, done);
    for (Eigen::Index other = 0; other < weights.cols(); ++other) {
      if (other != done) weights.col(other) -= weights(row, other) * weights.col(done);
    }
    ++done;
  }
  weights = weights.unaryExpr([](double w) { return std::abs(w - std::round(w)) < weight_noise ? std::round(w) : w; });
}

/// The directions along which some samples have nothing but their noise.
struct Totals {
  Totals(const Dense& samples, double noise) {
    const Basis basis = basis_of(samples);
    const Eigen::Index count = (basis.sizes.array() < noise).count();
    weights = basis.columns.rightCols(count);
    if (count < samples.rows()) error = noise / basis.sizes[samples.rows() - count - 1];
  }

  Dense weights;
  double error = 0;  ///< Of the weights. It is large if some other direction has little more than noise.
};

/// Orthonormal weights on the states over the scale, from weights on the states. Gram and Schmidt's method keeps the
/// digits of the small entries.
Dense over_scale(Dense weights, const Vector& scale) {
  make_echelon(weights);
  weights = scale.asDiagonal() * weights;
  for (Eigen::Index j = 0; j < weights.cols(); ++j) {
    for (int pass = 0; pass < 2; ++pass) {
      for (Eigen::Index k = 0; k < j; ++k) weights.col(j) -= weights.col(k).dot(weights.col(j)) * weights.col(k);
      weights.col(j).normalize();
    }
  }
  return weights;
}

// Samples can only be misread as conserving too much: when one state has a tiny scale, or one direction grows so much
// in a period that it dwarfs the rest. The rates and jumps themselves, at states of one size, suffer from neither.
Dense verified(const Totals& totals, const Study& study, const Vector& scale) {
  // Weights with a smaller error need no second opinion on their digits.
  constexpr double small_error = 1e-8;
  if (totals.weights.cols() == 0) return totals.weights;
  const bool by_patch = totals.weights.rows() == study.size();
  const Dense samples = SampledChanges(study).up_to(scale.maxCoeff(), by_patch);
  if (samples.cols() <= samples.rows()) return totals.weights;
  const Totals direct(samples, SampledChanges::noise);
  const Eigen::Index excess = totals.weights.cols() - direct.weights.cols();
  if (excess < 0 || (excess == 0 && totals.error < std::max(small_error, direct.error))) return totals.weights;
  return over_scale(direct.weights, scale(Eigen::seqN(0, samples.rows(), study.size() / samples.rows())));
}

void append_columns(Dense& to, const Dense& columns) {
  to.conservativeResize(Eigen::NoChange, to.cols() + columns.cols());
  to.rightCols(columns.cols()) = columns;
}

/// For each state of a patch, with these weights scaled to the length 1.
Dense sums_over_patches(const Dense& columns, const Vector& weights) {
  const Dense by_patch = columns.reshaped(weights.size(), columns.size() / weights.size());
  const Vector sums = by_patch.transpose() * weights.normalized();
  return sums.reshaped(columns.rows() / weights.size(), columns.cols());
}

}  // namespace

ScaledResidual::ScaledResidual(System& system) : study_(system.study) {
  find_scale(system);
  find_conserved(system);
}

void ScaledResidual::find_scale(System& system) {
  // Growth without bound says nothing of where the equilibria lie. It shows as a run that ends so far above the sizes
  // known that they are lost in its rounding, or as one that grows much further when it is run again from its end.
  constexpr double most_growth = 1e14;
  constexpr double most_further_growth = 30;
  // A state this small beside the largest has died out, which tells nothing of its size. It gets the largest.
  constexpr double extinct_share = 1e-12;
  // So has one that is below this share and still falling fast, as the infected are after an epidemic.
  constexpr double fading_share = 1e-4;
  const Eigen::Index patches = study_.patches();
  const auto by_state = [&](const Vector& x) -> Vector {
    return x.cwiseAbs().reshaped(patches, x.size() / patches).colwise().maxCoeff();
  };
  Vector sizes = Vector::Zero(study_.size() / patches);
  for (const ParameterValues& place : inner_places(study_)) {
    sizes = sizes.cwiseMax(by_state(study_.initial(place)));
    const std::optional<Vector> end = system.simulated(place);
    if (end && (sizes.isZero(0) || end->cwiseAbs().maxCoeff() < most_growth * sizes.maxCoeff())) {
      const std::optional<Vector> later = system.simulated(place, &*end);
      if (!later || !(later->cwiseAbs().maxCoeff() < most_further_growth * end->cwiseAbs().maxCoeff())) continue;
      const Eigen::ArrayXd last = by_state(*end);
      const Eigen::ArrayXd fading = (last < fading_share * last.maxCoeff()).select(last / most_further_growth, 0);
      sizes = (by_state(*later).array() < fading).select(sizes, sizes.array().max(last));
    }
  }
  const double largest = sizes.maxCoeff() > 0 ? sizes.maxCoeff() : 1;
  sizes = (sizes.array() > extinct_share * largest).select(sizes, largest);
  scale = sizes.transpose().replicate(patches, 1).reshaped();
}

// The weights of a total are orthogonal to the residual everywhere. In a large system only those that are the same in
// every patch are looked for, and those that are the same but on any one patch alone.
void ScaledResidual::find_conserved(System& system) {
  // A dense sample gives a whole Jacobian, so a few suffice. A large system's gives two columns, and needs one more
  // sample for each state of a patch.
  constexpr std::size_t least_samples = 6;
  // The equations may have no value at a random state, so more states are tried than are needed.
  constexpr std::size_t trials_per_sample = 10;
  // The states shrink from their scale through nearly four decades, to see terms that matter only at low density.
  constexpr double shrink_factor = 0.3;
  constexpr std::size_t shrink_levels = 8;
  // It only keeps a column of zeros from being divided by 0.
  constexpr double least_norm = 1e-280;
  // A direction is conserved if the samples have no more along it than their error: rounding for the rates, and the
  // error of integration for a period map.
  constexpr double noise_of_rates = 1e-13;
  constexpr double noise_of_period_map = 1e-10;
  const Eigen::Index size = study_.size();
  const Eigen::Index patches = study_.patches();
  const bool is_dense = size <= most_dense;
  const std::vector<ParameterValues> places = inner_places(study_);
  UniformRandom random(1);
  conserved.resize(size, 0);
  Dense samples(is_dense ? size : size / patches, 0);
  Dense of_patches(size / patches, 0);
  double rate = 0;
  const std::size_t wanted = is_dense ? least_samples : least_samples + static_cast<std::size_t>(size / patches);
  for (std::size_t trial = 0, found = 0; found < wanted && trial < trials_per_sample * wanted; ++trial) {
    const MappingInputs inputs = system.inputs(places[trial % places.size()]);
    const Vector x = scale.cwiseProduct(random.vector(size)) *
                     std::pow(shrink_factor, static_cast<double>(trial / 2 % shrink_levels));
    const Dense direction = scale.cwiseProduct(random.vector(size) - random.vector(size));
    const std::optional<System::Linear> linear = system.linearised(x, inputs, {}, is_dense ? nullptr : &direction);
    if (!linear) continue;
    ++found;
    const Dense change =
        is_dense ? jacobian(linear->derivatives, inputs) : Dense(residual(direction, linear->derivatives, inputs));
    Dense block(size, change.cols() + 1);
    block << change, residual(x, linear->value, inputs);
    rate = std::max(rate, change.cwiseAbs().maxCoeff());
    if (is_dense && inputs.is_rates()) own_rate_ = std::min(own_rate_, change.diagonal().cwiseAbs().maxCoeff());
    // What is left of a column after cancelling is noise, if it is tiny beside a period map's own size.
    for (Eigen::Index j = 0; j < block.cols(); ++j)
      block.col(j) /= std::max(block.col(j).norm(), inputs.is_rates() ? least_norm : 1.0);
    if (!is_dense) {
      append_columns(of_patches, sums_over_patches(block, random.vector(patches)));
      block = sums_over_patches(block, Vector::Ones(patches));
    }
    append_columns(samples, block);
  }
  typical_rate_ = rate > 0 ? rate : 1;
  if (samples.cols() < 2 * samples.rows()) return;
  const double noise = study_.is_autonomous_ode() ? noise_of_rates : noise_of_period_map;
  const Dense weights = verified(Totals(samples, noise), study_, scale);
  if (!is_dense) kept_in_patch_ = Totals(of_patches, noise).weights;
  conserved = is_dense ? weights
                       : Dense(weights.reshaped().transpose().replicate(patches, 1).reshaped(size, weights.cols()) /
                               std::sqrt(static_cast<double>(patches)));
}

double ScaledResidual::eigenvalue_noise() const {
  // Some hundreds of units in the last place, as an eigenvalue gathers the rounding of a whole matrix.
  constexpr double rounding = 1e-13;
  return std::isfinite(own_rate_) ? rounding * own_rate_ : 0;
}

Vector ScaledResidual::residual(const Vector& x, const Vector& value, const MappingInputs& inputs) const {
  Vector result = (inputs.is_rates() ? value : Vector(value - x)).cwiseQuotient(scale);
  if (has_totals())
    result -= residual_scale(inputs) * along_totals((x - study_.initial(inputs.parameters)).cwiseQuotient(scale));
  return result;
}

Vector ScaledResidual::along_totals(const Vector& change) const {
  if (kept_in_patch_.size() == 0) return conserved * (conserved.transpose() * change);
  const Dense by_patch = change.reshaped(study_.patches(), kept_in_patch_.rows());
  const Vector local = Dense(by_patch * Dense(kept_in_patch_ * Dense(kept_in_patch_.transpose()))).reshaped();
  return local + conserved * (conserved.transpose() * (change - local));
}

Dense ScaledResidual::jacobian(const Dense& derivatives, const MappingInputs& inputs) const {
  Dense result = scaled(derivatives);
  if (inputs.is_period_map()) result.diagonal().array() -= 1;
  if (conserved.cols() > 0) result -= residual_scale(inputs) * conserved * conserved.transpose();
  return result;
}

Dense ScaledResidual::restricted(const Dense& derivatives, const Vector* velocity) const {
  Dense left_out(conserved.rows(), conserved.cols() + (velocity != nullptr ? 1 : 0));
  if (left_out.cols() == 0) return scaled(derivatives);
  left_out.leftCols(conserved.cols()) = conserved;
  if (velocity != nullptr) left_out.rightCols(1) = velocity->cwiseQuotient(scale).normalized();
  const Dense rest = basis_of(left_out).columns.rightCols(std::max<Eigen::Index>(left_out.rows() - left_out.cols(), 0));
  return rest.transpose() * scaled(derivatives) * rest;
}

double ScaledResidual::distance(const Vector& a, const Vector& b) const {
  return ((a - b).array().abs() / (a.array().abs().max(b.array().abs()) + tolerances::state_floor * scale.array()))
      .maxCoeff();
}

bool ScaledResidual::is_allowed(const Vector& x, double slack) const {
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    if (x[i] < -slack * scale[i] && !study_.is_signed(i)) return false;
  }
  return true;
}

bool ScaledResidual::is_without_infection(const Vector& x) const {
  // Newton's method comes only this near to the continuum at its threshold, where the root is a repeated one.
  constexpr double trace_of_infection = 1e-7;
  for (Eigen::Index i = 0; i < x.size() && !study_.infected.empty(); ++i) {
    if (study_.infected[static_cast<std::size_t>(i / study_.patches())] &&
        std::abs(x[i]) > trace_of_infection * scale[i])
      return false;
  }
  return !study_.infected.empty();
}

std::vector<ConservedTotal> ScaledResidual::totals(const ParameterValues& parameters) const {
  Dense weights = scale.cwiseInverse().asDiagonal() * conserved;
  make_echelon(weights);
  std::vector<ConservedTotal> found;
  for (Eigen::Index j = 0; j < weights.cols(); ++j) {
    found.push_back({weights.col(j).reshaped(study_.patches(), study_.size() / study_.patches()),
                     weights.col(j).dot(study_.initial(parameters))});
  }
  return found;
}

}  // namespace archipel
