#include "analysis/large/gmres.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace archipel::large {
namespace {

/// One cycle, without a restart. Plane rotations keep the projected matrix triangular.
class GmresCycle {
 public:
  GmresCycle(const Eigen::VectorXd& residual, Eigen::Index width)
      : basis_{residual.normalized()},
        triangle_(Eigen::MatrixXd::Zero(width + 1, width)),
        right_(residual.norm() * Eigen::VectorXd::Unit(width + 1, 0)) {}

  /// Says whether that gave a new direction.
  bool step(const Product& times, const Product& rough_inverse) {
    const Eigen::Index k = steps();
    if (rough_inverse) inverted_.push_back(rough_inverse(basis_.back()));
    Eigen::VectorXd next = times(rough_inverse ? inverted_.back() : basis_.back());
    for (Eigen::Index i = 0; i <= k; ++i) {
      const Eigen::VectorXd& earlier = basis_[static_cast<std::size_t>(i)];
      triangle_(i, k) = earlier.dot(next);
      next -= triangle_(i, k) * earlier;
    }
    triangle_(k + 1, k) = next.norm();
    for (Eigen::Index i = 0; i < k; ++i) rotate(i, triangle_(i, k), triangle_(i + 1, k));
    const double length = std::hypot(triangle_(k, k), triangle_(k + 1, k));
    if (!std::isnormal(length)) return false;
    rotations_.emplace_back(triangle_(k, k) / length, triangle_(k + 1, k) / length);
    triangle_(k, k) = length;
    rotate(k, right_[k], right_[k + 1]);
    basis_.emplace_back(next.normalized());
    return true;
  }

  [[nodiscard]] Eigen::Index steps() const { return std::ssize(rotations_); }
  [[nodiscard]] double residual() const { return std::abs(right_[steps()]); }

  void add_to(Eigen::VectorXd& solution) {
    for (Eigen::Index k = steps() - 1; k >= 0; --k) {
      const double weight = right_[k] / triangle_(k, k);
      right_.head(k) -= weight * triangle_.col(k).head(k);
      solution += weight * (inverted_.empty() ? basis_ : inverted_)[static_cast<std::size_t>(k)];
    }
  }

 private:
  void rotate(Eigen::Index which, double& upper, double& lower) const {
    const auto [cosine, sine] = rotations_[static_cast<std::size_t>(which)];
    const double turned = cosine * upper + sine * lower;
    lower = cosine * lower - sine * upper;
    upper = turned;
  }

  std::vector<Eigen::VectorXd> basis_;
  std::vector<Eigen::VectorXd> inverted_;
  std::vector<std::pair<double, double>> rotations_;
  Eigen::MatrixXd triangle_;
  Eigen::VectorXd right_;
};

}  // namespace

bool gmres(const Product& times, const Product& rough_inverse, const Eigen::VectorXd& right, double tolerance,
           Eigen::Index most_steps, Eigen::VectorXd& solution) {
  // A restart forgets the small eigenvalues, which matter beside a bifurcation. So a cycle is long, if memory allows.
  constexpr Eigen::Index longest_cycle = 100;
  constexpr Eigen::Index shortest_cycle = 30;
  constexpr Eigen::Index most_numbers = 10'000'000;
  // A cycle that leaves more than this share of the residual has stagnated.
  constexpr double stagnation = 0.9;
  const Eigen::Index width = std::clamp(most_numbers / right.size(), shortest_cycle, longest_cycle);
  Eigen::VectorXd residual = solution.isZero(0) ? right : Eigen::VectorXd(right - times(solution));
  for (Eigen::Index steps = 0; residual.norm() > tolerance && steps < most_steps;) {
    GmresCycle cycle(residual, width);
    while (cycle.steps() < std::min(width, most_steps - steps) && cycle.residual() > tolerance) {
      if (!cycle.step(times, rough_inverse)) break;
    }
    steps += cycle.steps();
    Eigen::VectorXd improved = solution;
    cycle.add_to(improved);
    const double before = residual.norm();
    residual = right - times(improved);
    if (residual.norm() < before) solution = std::move(improved);
    if (!(residual.norm() < stagnation * before)) break;
  }
  return residual.norm() <= tolerance;
}

}  // namespace archipel::large
