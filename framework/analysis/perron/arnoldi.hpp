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
};

struct Eigenpair {
  double value = 0;
  Eigen::VectorXd vector;  ///< Of length 1, with no negative entry.
  double residual = 0;     ///< Beside the largest eigenvalues.
};

/// The rightmost eigenvalue. Nothing comes back if it does not converge to a real one whose vector has one sign.
std::optional<Eigenpair> rightmost(const Product& times, const Eigen::VectorXd& start, const ArnoldiLimits& limits);

/// Whether a right and a left pair together fix their eigenvalue. Its error is about the residual over the cosine
/// between the two vectors, which a steady drift makes tiny.
bool fix_eigenvalue(const Eigenpair& right, const Eigenpair& left);

}  // namespace archipel::perron
