// Solves linear equations whose matrix is known by its products, by restarted GMRES with a preconditioner on the right.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace archipel::large {

using Product = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// Improves `solution`, and says whether the residual has become no longer than `tolerance`. It gives up early if it
/// stagnates. `rough_inverse` may be empty.
bool gmres(const Product& times, const Product& rough_inverse, const Eigen::VectorXd& right, double tolerance,
           Eigen::Index most_steps, Eigen::VectorXd& solution);

}  // namespace archipel::large
