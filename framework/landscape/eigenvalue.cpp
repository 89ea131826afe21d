// The Perron root of the weights W. It is the largest root of the parts within which every patch reaches every other.
// Taking those apart matters: iteration on the whole of a one-way river would settle on a number far from its root, 0.
//
// In a part, any x > 0 brackets the root between the least and the greatest (W x)_i / x_i (Collatz and Wielandt).

#if defined(__GNUC__) && __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Wuse-after-free"  // GCC misreads how Spectra resizes its vectors.
#endif

#include <Spectra/GenEigsSolver.h>
#include <Spectra/MatOp/SparseGenMatProd.h>
#include <btf.h>

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "landscape/graph.hpp"

namespace archipel {
namespace {

using Weights = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;

class StrongParts {
 public:
  explicit StrongParts(const Links& links)
      : links_(links), order_(links.patches()), starts_(links.patches() + 1), place_(links.patches()) {
    std::vector<int> starts(links.shares()->starts.begin(), links.shares()->starts.end());
    std::vector<int> sources(links.shares()->sources.begin(), links.shares()->sources.end());
    std::vector<int> work(4 * order_.size());
    const int count = btf_strongcomp(static_cast<int>(order_.size()), starts.data(), sources.data(), nullptr,
                                     order_.data(), starts_.data(), work.data());
    starts_.resize(static_cast<std::size_t>(count) + 1);
    for (std::size_t i = 0; i < order_.size(); ++i) place_[static_cast<std::size_t>(order_[i])] = static_cast<int>(i);
  }

  /// Their numbers, with the largest part first.
  [[nodiscard]] std::vector<std::size_t> by_size() const {
    std::vector<std::size_t> parts(starts_.size() - 1);
    std::iota(parts.begin(), parts.end(), 0);
    std::ranges::stable_sort(parts, {}, [&](std::size_t part) { return starts_[part] - starts_[part + 1]; });
    return parts;
  }

  /// BTF keeps the patches of a part in their order, so each row comes sorted.
  [[nodiscard]] Weights weights(std::size_t part) const {
    const Inflows& inflows = *links_.shares();
    const int first = starts_[part];
    const int size = starts_[part + 1] - first;
    Weights weights(size, size);
    for (int row = 0; row < size; ++row) {
      weights.startVec(row);
      const auto to = static_cast<std::size_t>(*(order_.begin() + first + row));
      for (std::size_t k = inflows.starts[to]; k < inflows.starts[to + 1]; ++k) {
        const int from = place_[inflows.sources[k]] - first;
        if (from >= 0 && from < size) weights.insertBack(row, from) = links_.weight(k);
      }
    }
    weights.finalize();
    return weights;
  }

 private:
  const Links& links_;
  std::vector<int> order_;
  std::vector<int> starts_;
  std::vector<int> place_;
};

/// Narrows the bracket of one part, while it may yet be above `to_beat` and while `work`, in products, lasts.
class Root {
 public:
  Root(const Weights& weights, double to_beat, double& work, const std::function<void()>& poll)
      : weights_(weights), to_beat_(to_beat), work_(work), poll_(poll) {}

  Bracket find() {
    if (weights_.rows() == 2) return of_pair();
    bracket_ = {0, std::numeric_limits<double>::infinity()};
    narrow();
    if (is_settled()) return bracket_;
    const Weights transposed = weights_.transpose();
    symmetric_ = Weights(weights_ - transposed).norm() <= 1e-13 * weights_.norm();
    iterate(20);
    if (!is_settled()) try_arnoldi(transposed);
    iterate(100'000);
    return bracket_;
  }

 private:
  [[nodiscard]] bool is_settled() const { return bracket_.is_tight() || bracket_.high <= to_beat_; }

  [[nodiscard]] Bracket of_pair() const {
    const double a = weights_.coeff(0, 0);
    const double d = weights_.coeff(1, 1);
    const double root =
        (a + d) / 2 + std::hypot((a - d) / 2, std::sqrt(weights_.coeff(0, 1)) * std::sqrt(weights_.coeff(1, 0)));
    return {root, root};
  }

  /// One step of the power method. The shift stops it from cycling, and the floor keeps x positive.
  void narrow() {
    poll_();
    const Vector image = weights_ * x_;
    const Vector ratios = image.cwiseQuotient(x_);
    const double mean = x_.dot(image) / x_.squaredNorm();
    bracket_.low = std::max(bracket_.low, symmetric_ ? mean : ratios.minCoeff());
    bracket_.high = std::min(bracket_.high, ratios.maxCoeff());
    x_ = image + mean / 4 * x_;
    x_ = (x_ / x_.maxCoeff()).cwiseMax(1e-250);
    work_ -= static_cast<double>(weights_.nonZeros() + 16 * weights_.rows());
  }

  void iterate(int steps) {
    for (int step = 0; step < steps && !is_settled() && (work_ > 0 || step == 0); ++step) narrow();
  }

  std::optional<Vector> eigenvector(const Weights& weights) {
    const Eigen::Index basis = std::min<Eigen::Index>(weights.rows(), 20);
    const auto per_restart = static_cast<double>(basis * (weights.nonZeros() + 4 * basis * weights.rows()));
    const auto restarts = static_cast<Eigen::Index>(work_ / 2 / per_restart);
    if (restarts < 2) return std::nullopt;
    const Weights scaled = weights / bracket_.high;  // Spectra's thresholds suit eigenvalues near 1.
    Spectra::SparseGenMatProd<double, Eigen::RowMajor> product(scaled);
    Spectra::GenEigsSolver<decltype(product)> solver(product, 1, basis);
    try {
      solver.init();
      solver.compute(Spectra::SortRule::LargestReal, restarts, 1e-12);
    } catch (const std::runtime_error&) {
      return std::nullopt;  // Its QR iteration gave up, and the bracket stands.
    }
    work_ -= static_cast<double>(solver.num_iterations()) * per_restart;
    if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;
    return solver.eigenvectors().col(0).cwiseAbs().normalized();
  }

  /// The error of a Ritz value is about its residual over the cosine between its left and right vectors, which a
  /// steady drift makes tiny.
  void try_arnoldi(const Weights& transposed) {
    const std::optional<Vector> right = eigenvector(weights_);
    const std::optional<Vector> left = symmetric_ || !right ? right : eigenvector(transposed);
    if (!left || !right) return;
    const Vector image = weights_ * *right;
    const double root = left->dot(image) / left->dot(*right);
    const double error = (image - root * *right).norm() / left->dot(*right);
    if (Bracket{root - error, root}.is_tight()) bracket_ = {root, root};
  }

  const Weights& weights_;
  double to_beat_;
  double& work_;
  const std::function<void()>& poll_;
  bool symmetric_ = false;
  Vector x_ = Vector::Ones(weights_.rows());
  Bracket bracket_;
};

}  // namespace

Bracket leading_eigenvalue(const Links& links, const std::function<void()>& poll) {
  if (const auto& lattice = links.lattice()) return {lattice->leading_eigenvalue(), lattice->leading_eigenvalue()};
  Bracket best;
  if (links.count() == 0) return best;
  double work = 6e8;
  const StrongParts parts(links);
  for (const std::size_t part : parts.by_size()) {
    const Bracket own = Root(parts.weights(part), best.low, work, poll).find();
    best = {std::max(best.low, own.low), std::max(best.high, own.high)};
  }
  return best;
}

}  // namespace archipel
