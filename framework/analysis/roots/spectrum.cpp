#include "analysis/roots/spectrum.hpp"

#include <algorithm>

#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// The error that the integration leaves in a multiplier near the unit circle.
constexpr double integration_noise = 1e-10;

}  // namespace

Spectrum::Spectrum(Eigen::VectorXcd values, bool are_multipliers, double noise)
    : values_(std::move(values)),
      noise_(Eigen::VectorXd::Constant(values_.size(), noise)),
      are_multipliers_(are_multipliers) {
  if (!values_.allFinite()) return;
  std::sort(values_.begin(), values_.end(), [&](std::complex<double> a, std::complex<double> b) {
    const auto key = [&](std::complex<double> value) {
      return std::tuple(are_multipliers ? std::abs(value) : value.real(), value.real(), value.imag());
    };
    return key(a) > key(b);
  });
}

Spectrum Spectrum::of(const Eigen::MatrixXd& matrix, bool are_multipliers) {
  // Rounding moves every eigenvalue by a share of the largest. Multipliers also carry the error of the integration.
  constexpr double rounding_noise = 1e-13;
  // It tells a star from a degenerate node, and lies above both kinds of noise.
  constexpr double off_diagonal_noise = 1e-9;
  const Eigen::VectorXcd values = eigenvalues_of(matrix);
  const double largest = values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0;
  Spectrum spectrum(values, are_multipliers, rounding_noise * largest + (are_multipliers ? integration_noise : 0));
  // Outside the unit circle a growth is a logarithm, and so must its noise be.
  for (Eigen::Index k = 0; are_multipliers && k < spectrum.size(); ++k) {
    if (spectrum.growth(k) > 0) spectrum.noise_[k] = std::log1p(spectrum.noise_[k]);
  }
  spectrum.is_diagonal_ = matrix.isDiagonal(off_diagonal_noise);
  return spectrum;
}

Spectrum Spectrum::of_multipliers(Eigen::VectorXcd values) { return {std::move(values), true, integration_noise}; }

Spectrum Spectrum::leading(Eigen::VectorXcd values, bool are_multipliers, double noise, Eigen::Index exact,
                           bool is_counted) {
  Spectrum spectrum(std::move(values), are_multipliers, noise);
  spectrum.is_whole_ = false;
  spectrum.is_counted_ = is_counted;
  spectrum.estimates_ = spectrum.size() - exact;
  return spectrum;
}

Eigen::Index Spectrum::unstable_count() const {
  Eigen::Index count = 0;
  for (Eigen::Index k = 0; k < size(); ++k) count += growth(k) > noise_[k] ? 1 : 0;
  return count;
}

PointKind Spectrum::kind_of(Eigen::Index k) const { return kind_of(values_[k]); }

PointKind Spectrum::kind_of(std::complex<double> value) const {
  // An error in the matrix can split a double real value into a complex pair, by about the square root of that error.
  constexpr double splitting = 1e-6;
  // An eigenvalue near 0 has no size of its own, so its imaginary part is judged beside the largest eigenvalue.
  constexpr double share_of_largest = 1e-9;
  const bool is_real =
      std::abs(value.imag()) <=
      (are_multipliers_ ? splitting : share_of_largest * values_.cwiseAbs().maxCoeff() + splitting * std::abs(value));
  if (!is_real) return are_multipliers_ ? PointKind::torus : PointKind::hopf;
  return are_multipliers_ && value.real() < 0 ? PointKind::flip : PointKind::fold;
}

void Spectrum::widen_noise(const Spectrum& nearby) {
  for (Eigen::Index k = 0; k < size(); ++k) noise_[k] += std::abs(nearby.growth(k) - growth(k));
}

void Spectrum::merge_repeated() {
  // A double eigenvalue is split by about the square root of the rounding, 1e-8. This is some ten times that.
  constexpr double same_eigenvalue = 2e-7;
  const Eigen::VectorXcd parts = values_;
  for (std::complex<double>& value : values_) {
    const Eigen::ArrayXd is_near = ((parts.array() - value).abs() <= same_eigenvalue * std::abs(value)).cast<double>();
    if (is_near.sum() > 1) value = (parts.array() * is_near).sum() / is_near.sum();
  }
}

Stability Spectrum::stability() const {
  if (!is_reliable_ || (!is_counted_ && unstable_count() == 0)) return Stability::undecided;
  for (Eigen::Index k = 0; k < size(); ++k) {
    if (is_critical(k)) return Stability::undecided;
  }
  return unstable_count() > 0 ? Stability::unstable : Stability::stable;
}

std::string Spectrum::planar_type() const {
  const std::string stability = unstable_count() > 0 ? "unstable " : "stable ";
  if (values_[0] == values_[1]) return stability + (is_diagonal_ ? "star" : "degenerate node");
  return stability + (values_[0].imag() != 0 ? "focus" : "node");
}

std::string Spectrum::type() const {
  if (!values_.allFinite()) return "no finite Jacobian";
  if (!is_reliable_) return "multipliers fail Liouville's check";
  const Eigen::Index unstable = unstable_count();
  if (!is_counted_ && unstable == 0 && (exact_count() == 0 || !is_critical(0)))
    return are_multipliers_ ? "multipliers did not converge" : "eigenvalues did not converge";
  if (stability() == Stability::undecided) {
    if (is_whole_ && size() == 2 && kind_of(0) == PointKind::hopf) return "centre";
    return unstable > 0 ? "non-hyperbolic, with an unstable direction" : "non-hyperbolic";
  }
  if (unstable > 0 && unstable < size()) return "saddle";
  if (!is_whole_) return unstable > 0 ? "saddle or source" : "sink";
  if (size() == 2) return planar_type();
  return unstable > 0 ? "source" : "sink";
}

}  // namespace archipel
