#include "analysis/periodic/floquet.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/periodic/mesh.hpp"
#include "analysis/periodic/product_eigenvalues.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// Orthonormal columns that span all that is orthogonal to these directions. Each direction is reflected onto the axis
/// that is nearest to it, so that states which have no part in it stay unmixed.
Dense complement_of(const Dense& directions) {
  Dense rest = Dense::Identity(directions.rows(), directions.rows());
  for (Eigen::Index j = 0; j < directions.cols() && rest.cols() > 0; ++j) {
    Vector normal = (rest.transpose() * directions.col(j)).stableNormalized();
    Eigen::Index axis = 0;
    normal.cwiseAbs().maxCoeff(&axis);
    normal[axis] += std::copysign(1.0, normal[axis]);
    normal.normalize();
    rest -= Vector(2 * rest * normal) * normal.transpose();
    rest.col(axis) = rest.col(rest.cols() - 1);
    rest.conservativeResize(Eigen::NoChange, rest.cols() - 1);
  }
  return rest;
}

/// The factors within the conserved totals and across a limit cycle. Neighbours are multiplied while their product is
/// as well conditioned as one segment has to be.
std::vector<Dense> reduced_factors(const Shooting& shooting, const Shot& shot) {
  constexpr double most_joined_spread = 9;
  const Orbit& orbit = shot.orbit;
  const Eigen::Index size = orbit.states.rows();
  const Eigen::Index totals = shooting.scaling.conserved.cols();
  Dense left_out(size, totals + (shot.velocities.size() > 0 ? 1 : 0));
  const auto basis_at = [&](Eigen::Index node) {
    if (totals > 0) left_out.leftCols(totals) = shooting.conserved_at(orbit, node);
    if (left_out.cols() > totals) left_out.col(totals) = shot.velocities.col(node).cwiseQuotient(orbit.units.col(node));
    return complement_of(left_out);
  };
  std::vector<Dense> factors;
  Dense basis = basis_at(0);
  for (Eigen::Index k = 0; k < orbit.segments();) {
    Dense factor = shot.factors.middleCols(k * size, size);
    double spread = shot.strains[static_cast<std::size_t>(k)].spread;
    for (++k; k < orbit.segments(); ++k) {
      spread += shot.strains[static_cast<std::size_t>(k)].spread;
      if (spread > most_joined_spread) break;
      factor = shot.factors.middleCols(k * size, size) * factor;
    }
    if (left_out.cols() > 0) {
      factor *= basis;
      basis = basis_at(k % orbit.segments());
      factor = basis.transpose() * factor;
    }
    factors.push_back(std::move(factor));
  }
  return factors;
}

Eigen::VectorXcd values_of(const PolarValues& polar) {
  // A multiplier that no floating-point number can hold is given as 1e308.
  const double largest = std::log(1e308);
  return Eigen::VectorXcd::NullaryExpr(polar.log_sizes.size(), [&](Eigen::Index k) {
    return polar.directions[k] * std::exp(std::min(polar.log_sizes[k], largest));
  });
}

Spectrum checked_multipliers(const Shooting& shooting, const Shot& shot, double log_volume) {
  // The logarithm of their product may be off by this much, and by this share of itself, since each segment adds its
  // error.
  constexpr double absolute_mismatch = 1e-5;
  constexpr double relative_mismatch = 1e-6;
  const double most_mismatch =
      absolute_mismatch + (std::isfinite(log_volume) ? relative_mismatch * std::abs(log_volume) : 0);
  // Each segment of the finest mesh resolves at least a fall by this much in the logarithm.
  constexpr double resolved_fall = 6;
  const std::vector<Dense> factors = reduced_factors(shooting, shot);
  if (factors.front().size() == 0) return Spectrum::of(factors.front(), true);
  if (factors.size() == 1) {
    Spectrum spectrum = Spectrum::of(factors.front(), true);
    const double mismatch = spectrum.values().array().abs().log().sum() - log_volume;
    if (std::abs(mismatch) > most_mismatch && std::isfinite(log_volume)) spectrum.distrust();
    return spectrum;
  }
  PolarValues polar = eigenvalues_of_product(factors);
  const double mismatch = polar.log_sizes.sum() - log_volume;
  bool is_reliable = std::abs(mismatch) <= most_mismatch;
  if (!is_reliable) {
    // The product says nothing if a multiplier is too small to be resolved. Such multipliers count as 0.
    const double least = -resolved_fall * static_cast<double>(most_resolving_segments(shot.factors.rows()));
    is_reliable = polar.log_sizes.minCoeff() < least || std::isinf(log_volume);
    polar.log_sizes =
        (polar.log_sizes.array() < least).select(-std::numeric_limits<double>::infinity(), polar.log_sizes);
  }
  Spectrum spectrum = Spectrum::of_multipliers(values_of(polar));
  if (!is_reliable) spectrum.distrust();
  return spectrum;
}

Spectrum multipliers_on_mesh(const Shooting& shooting, const Shot& shot) {
  double log_volume = 0;
  for (const Shot::Strain& strain : shot.strains) log_volume += strain.log_volume;
  // A cycle in a plane has one multiplier, which the formula gives even beside a saddle, where the factors cannot.
  if (shot.velocities.size() > 0 && shot.factors.rows() - shooting.scaling.conserved.cols() == 2 &&
      std::isfinite(log_volume))
    return Spectrum::of_multipliers(values_of({Vector::Constant(1, log_volume), Eigen::VectorXcd::Ones(1)}));
  return checked_multipliers(shooting, shot, log_volume);
}

}  // namespace

Spectrum multipliers_of(const Shooting& shooting, const Shot& shot) {
  Spectrum spectrum = multipliers_on_mesh(shooting, shot);
  if (spectrum.is_reliable()) return spectrum;
  const std::optional<std::vector<double>> times = better_times(shooting.system.study, shot);
  const std::optional<Orbit> finer = times ? on_mesh(shooting, shot.orbit, shot.inputs, *times) : std::nullopt;
  const std::optional<Shot> again = finer ? adapted(shooting, *finer, shot.inputs) : std::nullopt;
  return again ? multipliers_on_mesh(shooting, *again) : spectrum;
}

Dense monodromy_of(const Shot& shot) {
  const Eigen::Index size = shot.factors.rows();
  Dense product = shot.factors.leftCols(size);
  Dense next(size, size);
  for (Eigen::Index k = 1; k < shot.orbit.segments(); ++k) {
    next.noalias() = shot.factors.middleCols(k * size, size) * product;
    product.swap(next);
  }
  return shot.orbit.units.col(0).asDiagonal() * product * shot.orbit.units.col(0).cwiseInverse().asDiagonal();
}

}  // namespace archipel
