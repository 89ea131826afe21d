#pragma once

#include <archipel/analysis.hpp>
#include <cmath>
#include <complex>
#include <string>

namespace archipel {

/// Eigenvalues or multipliers, with the least stable first.
class Spectrum {
 public:
  Spectrum() = default;
  /// A growth closer to 0 than `noise` cannot be told from it.
  Spectrum(Eigen::VectorXcd values, bool are_multipliers, double noise);
  static Spectrum of(const Eigen::MatrixXd& matrix, bool are_multipliers);
  /// For multipliers that are each accurate beside their own size.
  static Spectrum of_multipliers(Eigen::VectorXcd values);
  /// Only the leading values of a large system. After the first `exact` ones they may be estimates.
  static Spectrum leading(Eigen::VectorXcd values, bool are_multipliers, double noise, Eigen::Index exact,
                          bool is_counted);

  [[nodiscard]] const Eigen::VectorXcd& values() const { return values_; }
  [[nodiscard]] Eigen::Index size() const { return values_.size(); }
  /// So many of the first values are no mere estimates.
  [[nodiscard]] Eigen::Index exact_count() const { return size() - estimates_; }
  /// Whether all unstable values are among these.
  [[nodiscard]] bool is_counted() const { return is_counted_; }
  /// The real part of an eigenvalue, or how far a multiplier lies outside the unit circle. Outside it, that is the
  /// logarithm of its size.
  [[nodiscard]] double growth(Eigen::Index k) const { return growth_of(values_[k]); }
  [[nodiscard]] bool is_critical(Eigen::Index k) const { return !(std::abs(growth(k)) > noise_[k]); }
  [[nodiscard]] Eigen::Index unstable_count() const;
  /// What it means when this one is critical. A fold cannot be told from a branch point here.
  [[nodiscard]] PointKind kind_of(Eigen::Index k) const;
  [[nodiscard]] PointKind kind_of(std::complex<double> value) const;

  /// Allows for the error in the solution's position, given the spectrum of a point within that error.
  void widen_noise(const Spectrum& nearby);
  void widen_noise(double least) { noise_ = noise_.cwiseMax(least); }
  /// Rounding splits a repeated eigenvalue widely, but leaves the mean of its parts accurate.
  void merge_repeated();

  /// Multipliers that fail the check against Liouville's formula are not reliable, and must not be shown.
  [[nodiscard]] bool is_reliable() const { return is_reliable_; }
  void distrust() { is_reliable_ = false; }

  [[nodiscard]] Stability stability() const;
  /// "stable focus"
  [[nodiscard]] std::string type() const;

 private:
  [[nodiscard]] double growth_of(std::complex<double> value) const {
    if (!are_multipliers_) return value.real();
    const double size = std::abs(value);
    return size > 1 ? std::log(size) : size - 1;
  }
  [[nodiscard]] std::string planar_type() const;

  Eigen::VectorXcd values_;
  Eigen::VectorXd noise_;
  bool are_multipliers_ = false;
  bool is_diagonal_ = false;
  bool is_reliable_ = true;
  bool is_whole_ = true;
  bool is_counted_ = true;
  Eigen::Index estimates_ = 0;
};

}  // namespace archipel
