// The Perron root of a matrix that is known only by its products, by Arnoldi's method with thick restarts. It stops at
// the first product that suffices, since one product may be a whole run of a large landscape.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>

namespace archipel::perron {

using Product = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

struct ArnoldiLimits {
  double tolerance;  ///< Of the residual, beside the largest eigenvalues. It must exceed the error of a product.
  double most_products;
  /// If given, it is told the relative residual after each product. The next vector has about that weight in the
  /// eigenvector, so its product may be that much less accurate (inexact Arnoldi, Bouras and Fraysse).
  std::function<void(double)> tell_residual{};
};

struct Eigenpair {
  double value = 0;
  Eigen::VectorXd vector;  ///< Of length 1, with a positive sum.
  double residual = 0;     ///< Beside the scale.
  double scale = 0;        ///< The size of the largest eigenvalues.
};

/// The rightmost eigenvalue, with an estimate of its residual. Nothing comes back if it does not converge to a real
/// one.
std::optional<Eigenpair> rightmost_ritz_pair(const Product& times, const Eigen::VectorXd& start,
                                             const ArnoldiLimits& limits);

/// The same with its true residual under `exactly`, if that is small too and the vector has one sign.
std::optional<Eigenpair> rightmost(const Product& times, const Eigen::VectorXd& start, const ArnoldiLimits& limits,
                                   const Product& exactly = {});

/// Whether a right and a left pair together fix their eigenvalue. Its error is about the residual over the cosine
/// between the two vectors, which a steady drift makes tiny.
bool fix_eigenvalue(const Eigenpair& right, const Eigenpair& left);

}  // namespace archipel::perron
