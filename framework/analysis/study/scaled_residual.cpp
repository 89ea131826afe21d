#include "analysis/study/scaled_residual.hpp"

#include <cmath>

#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

std::vector<ParameterValues> inner_places(const Study& study) {
  if (study.varied.empty()) return {{}};
  return {study.parameters_at(0.21), study.parameters_at(0.57), study.parameters_at(0.93)};
}

/// Combines the columns so that each has a leading 1 where the others have 0, which is how a person would write them.
void make_echelon(Dense& weights) {
  for (Eigen::Index row = 0, done = 0; row < weights.rows() && done < weights.cols(); ++row) {
    Eigen::Index best = 0;
    if (weights.row(row).tail(weights.cols() - done).cwiseAbs().maxCoeff(&best) <
        1e-7 * weights.rightCols(weights.cols() - done).cwiseAbs().maxCoeff())
      continue;
    weights.col(done).swap(weights.col(done + best));
    weights.col(done) /= weights(row, done);
    for (Eigen::Index other = 0; other < weights.cols(); ++other) {
      if (other != done) weights.col(other) -= weights(row, other) * weights.col(done);
    }
    ++done;
  }
  weights = weights.unaryExpr([](double w) { return std::abs(w - std::round(w)) < 1e-8 ? std::round(w) : w; });
}

}  // namespace

ScaledResidual::ScaledResidual(System& system) : study_(system.study) {
  find_scale(system);
  find_conserved(system);
}

void ScaledResidual::find_scale(System& system) {
  const Eigen::Index patches = study_.patches();
  const auto by_state = [&](const Vector& x) -> Vector {
    return x.cwiseAbs().reshaped(patches, x.size() / patches).colwise().maxCoeff();
  };
  Vector sizes = Vector::Zero(study_.size() / patches);
  for (const ParameterValues& place : inner_places(study_)) {
    sizes = sizes.cwiseMax(by_state(study_.initial(place)));
    const std::optional<Vector> end = system.simulated(place);
    // Growth without bound says nothing of where the equilibria lie.
    if (end && (sizes.isZero(0) || end->cwiseAbs().maxCoeff() < 1e14 * sizes.maxCoeff())) {
      const std::optional<Vector> later = system.simulated(place, &*end);
      if (later && later->cwiseAbs().maxCoeff() < 30 * end->cwiseAbs().maxCoeff())
        sizes = sizes.cwiseMax(by_state(*end));
    }
  }
  const double largest = sizes.maxCoeff() > 0 ? sizes.maxCoeff() : 1;
  sizes = (sizes.array() > 1e-12 * largest).select(sizes, largest);
  scale = sizes.transpose().replicate(patches, 1).reshaped();
}

// The weights of a total are orthogonal to the residual everywhere. In a large system only those that are the same in
// every patch are looked for.
void ScaledResidual::find_conserved(System& system) {
  const Eigen::Index size = study_.size();
  const Eigen::Index patches = study_.patches();
  const bool is_dense = size <= most_dense;
  const std::vector<ParameterValues> places = inner_places(study_);
  Draws draws(1);
  conserved.resize(size, 0);
  Dense samples(is_dense ? size : size / patches, 0);
  double rate = 0;
  const std::size_t wanted = is_dense ? 6 : 6 + static_cast<std::size_t>(size / patches);
  for (std::size_t trial = 0, found = 0; found < wanted && trial < 10 * wanted; ++trial) {
    const Setting setting = system.setting(places[trial % places.size()]);
    const Vector x = scale.cwiseProduct(draws.vector(size)) * std::pow(0.3, static_cast<double>(trial / 2 % 8));
    const Dense direction = scale.cwiseProduct(draws.vector(size) - draws.vector(size));
    const std::optional<System::Linear> linear = system.linearised(x, setting, {}, is_dense ? nullptr : &direction);
    if (!linear) continue;
    ++found;
    const Dense change =
        is_dense ? jacobian(linear->slopes, setting) : Dense(residual(direction, linear->slopes, setting));
    Dense block(size, change.cols() + 1);
    block << change, residual(x, linear->value, setting);
    rate = std::max(rate, change.cwiseAbs().maxCoeff());
    // What is left of a column after cancelling is noise, if it is tiny beside a period map's own size.
    for (auto column : block.colwise()) column /= std::max(column.norm(), setting.duration == 0 ? 1e-280 : 1.0);
    if (!is_dense)
      block =
          Dense(
              block.reshaped(patches, block.size() / patches).colwise().sum().reshaped(size / patches, block.cols())) /
          std::sqrt(static_cast<double>(patches));
    samples.conservativeResize(Eigen::NoChange, samples.cols() + block.cols());
    samples.rightCols(block.cols()) = block;
  }
  rate_ = rate > 0 ? rate : 1;
  if (samples.cols() < 2 * samples.rows()) return;
  const Basis basis = basis_of(samples);
  const Dense weights = basis.columns.rightCols((basis.sizes.array() < (study_.is_steady() ? 1e-13 : 1e-10)).count());
  conserved = is_dense ? weights
                       : Dense(weights.reshaped().transpose().replicate(patches, 1).reshaped(size, weights.cols()) /
                               std::sqrt(static_cast<double>(patches)));
}

Vector ScaledResidual::residual(const Vector& x, const Vector& value, const Setting& setting) const {
  Vector result = (setting.duration == 0 ? value : Vector(value - x)).cwiseQuotient(scale);
  if (conserved.cols() > 0)
    result -= pace(setting) * conserved *
              (conserved.transpose() * (x - study_.initial(setting.parameters)).cwiseQuotient(scale));
  return result;
}

Dense ScaledResidual::jacobian(const Dense& slopes, const Setting& setting) const {
  Dense result = scaled(slopes);
  if (setting.duration != 0) result.diagonal().array() -= 1;
  if (conserved.cols() > 0) result -= pace(setting) * conserved * conserved.transpose();
  return result;
}

Dense ScaledResidual::restricted(const Dense& slopes, const Vector* flow) const {
  Dense left_out(conserved.rows(), conserved.cols() + (flow != nullptr ? 1 : 0));
  if (left_out.cols() == 0) return scaled(slopes);
  left_out.leftCols(conserved.cols()) = conserved;
  if (flow != nullptr) left_out.rightCols(1) = flow->cwiseQuotient(scale).normalized();
  const Dense rest = basis_of(left_out).columns.rightCols(std::max<Eigen::Index>(left_out.rows() - left_out.cols(), 0));
  return rest.transpose() * scaled(slopes) * rest;
}

double ScaledResidual::distance(const Vector& a, const Vector& b) const {
  return ((a - b).array().abs() / (a.array().abs().max(b.array().abs()) + 1e-5 * scale.array())).maxCoeff();
}

bool ScaledResidual::is_allowed(const Vector& x, double slack) const {
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    if (x[i] < -slack * scale[i] && !study_.is_signed(i)) return false;
  }
  return true;
}

std::vector<ConservedTotal> ScaledResidual::totals(const ParameterValues& parameters) const {
  Dense weights = scale.cwiseInverse().asDiagonal() * conserved;
  make_echelon(weights);
  std::vector<ConservedTotal> found;
  for (const auto& column : weights.colwise())
    found.push_back(
        {column.reshaped(study_.patches(), study_.size() / study_.patches()), column.dot(study_.initial(parameters))});
  return found;
}

}  // namespace archipel
