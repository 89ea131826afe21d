#include "analysis/periodic/product_eigenvalues.hpp"

#include <cmath>
#include <complex>
#include <limits>

namespace archipel {
namespace {

using Complex = std::complex<double>;
using Eigen::Index;

/// The rows and columns from `first` to `last`. Entries outside them no longer affect the eigenvalues within.
struct ActiveBlock {
  Index first;
  Index last;
};

/// The unitary matrix that turns (a, b) into (r, 0). It acts on the rows or columns i and i + 1.
template <class Scalar>
class PlaneRotation {
 public:
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  PlaneRotation(Scalar a, Scalar b) {
    const double largest = std::max(Eigen::numext::norm1(a), Eigen::numext::norm1(b));
    if (b == Scalar(0) || largest == 0) return;
    const double length = largest * std::sqrt(std::norm(a / largest) + std::norm(b / largest));
    cosine_ = a / length;
    sine_ = b / length;
  }

  void turn_rows(Matrix& matrix, Index i, Index first, Index last) const {
    for (Index j = first; j <= last; ++j) {
      const Scalar upper = matrix(i, j);
      matrix(i, j) = Eigen::numext::conj(cosine_) * upper + Eigen::numext::conj(sine_) * matrix(i + 1, j);
      matrix(i + 1, j) = cosine_ * matrix(i + 1, j) - sine_ * upper;
    }
  }
  /// By the inverse, so that the product with a matrix whose rows were turned stays the same.
  void turn_columns(Matrix& matrix, Index i, Index first, Index last) const {
    for (Index row = first; row <= last; ++row) {
      const Scalar left = matrix(row, i);
      matrix(row, i) = cosine_ * left + sine_ * matrix(row, i + 1);
      matrix(row, i + 1) = Eigen::numext::conj(cosine_) * matrix(row, i + 1) - Eigen::numext::conj(sine_) * left;
    }
  }

 private:
  Scalar cosine_ = 1;
  Scalar sine_ = 0;
};

/// Turns two rows of the last factor. The other factors are triangular, and each passes a rotation on to the next in
/// order to stay so, until it comes back to the columns of the last.
template <class Matrix, class Rotation>
void chase(std::vector<Matrix>& factors, Rotation rotation, Index i, ActiveBlock block) {
  rotation.turn_rows(factors.back(), i, block.first, block.last);
  for (std::size_t k = 0; k + 1 < factors.size(); ++k) {
    rotation.turn_columns(factors[k], i, block.first, i + 1);
    rotation = Rotation(factors[k](i, i), factors[k](i + 1, i));
    rotation.turn_rows(factors[k], i, i, block.last);
    factors[k](i + 1, i) = 0;
  }
  rotation.turn_columns(factors.back(), i, block.first, block.last);
}

/// Makes the last factor a Hessenberg matrix, and the others triangular.
void reduce(std::vector<Eigen::MatrixXd>& factors) {
  const Index last = factors.front().rows() - 1;
  for (std::size_t k = 0; k + 1 < factors.size(); ++k) {
    Eigen::MatrixXd& factor = factors[k];
    const double rounding = std::numeric_limits<double>::epsilon() * factor.norm();
    for (Index j = 0; j <= last; ++j) {
      for (Index i = last - 1; i >= j; --i) {
        const PlaneRotation rotation(factor(i, j), factor(i + 1, j));
        rotation.turn_rows(factor, i, j, last);
        rotation.turn_columns(factors[k + 1], i, 0, last);
        factor(i + 1, j) = 0;
      }
      // A zero on the diagonal would let no rotation through. Its rounding stands in for it.
      if (factor(j, j) == 0) factor(j, j) = std::max(rounding, std::numeric_limits<double>::min());
    }
  }
  for (Index j = 0; j < last; ++j) {
    for (Index i = last - 1; i > j; --i) {
      chase(factors, PlaneRotation(factors.back()(i, j), factors.back()(i + 1, j)), i, {0, last});
      factors.back()(i + 1, j) = 0;
    }
  }
}

/// A number that may be far outside the range of floating-point numbers.
struct Scaled {
  Complex value = 1;
  double log_scale = 0;
};

/// The product of entry (i, i) of the first `count` factors. Its value has the size 1.
Scaled diagonal_product(const std::vector<Eigen::MatrixXcd>& factors, std::size_t count, Index i) {
  Scaled product;
  for (std::size_t k = 0; k < count; ++k) {
    const double size = std::abs(factors[k](i, i));
    if (size > 0) product.value *= factors[k](i, i) / size;
    product.log_scale += std::log(size);
  }
  return product;
}

/// Wilkinson's shift: the eigenvalue of the product's last two rows that is nearer to its last entry.
Scaled shift_of(const std::vector<Eigen::MatrixXcd>& factors, Index last) {
  // A shift cannot keep an eigenvalue below one that is this much smaller. With none, the smaller sinks at once.
  constexpr double graded_ratio = 1e-3;
  Eigen::Matrix2cd corner = Eigen::Matrix2cd::Identity();
  double log_scale = 0;
  for (const Eigen::MatrixXcd& factor : factors) {
    corner = factor.block<2, 2>(last - 1, last - 1) * corner;
    const double size = corner.norm();
    if (size == 0) return {0};
    corner /= size;
    log_scale += std::log(size);
  }
  const Complex half_gap = (corner(0, 0) - corner(1, 1)) / 2.0;
  const Complex coupling = corner(0, 1) * corner(1, 0);
  const Complex root = std::sqrt(half_gap * half_gap + coupling);
  const Complex divisor = std::norm(half_gap + root) > std::norm(half_gap - root) ? half_gap + root : half_gap - root;
  const Complex nearer = corner(1, 1) - (divisor == 0.0 ? 0 : coupling / divisor);
  if (std::abs(corner.trace() - nearer) < graded_ratio * std::abs(nearer)) return {0};
  return {nearer, log_scale};
}

void sweep(std::vector<Eigen::MatrixXcd>& factors, ActiveBlock block, int round) {
  // A shift so far above the first column would be lost in rounding. A sweep with no shift is made instead, which puts
  // eigenvalues of very different sizes in order at once.
  constexpr double largest_log_ratio = 18;
  // Now and then the shift is turned aside, which breaks a cycle of sweeps that symmetry can cause.
  constexpr int rounds_between_kicks = 10;
  constexpr Complex kick(0.7, 0.4);
  Eigen::MatrixXcd& hessenberg = factors.back();
  const Index first = block.first;
  const Scaled top = diagonal_product(factors, factors.size() - 1, first);
  const Scaled shift = shift_of(factors, block.last);
  const double log_ratio = shift.log_scale - top.log_scale;
  Complex relative_shift = 0;
  if (log_ratio + std::log(std::abs(shift.value)) < largest_log_ratio && std::isfinite(std::exp(log_ratio)))
    relative_shift = shift.value / top.value * std::exp(log_ratio);
  if (round % rounds_between_kicks == 0) relative_shift += kick * hessenberg(first + 1, first);
  chase(factors, PlaneRotation(hessenberg(first, first) - relative_shift, hessenberg(first + 1, first)), first, block);
  for (Index i = first + 1; i < block.last; ++i) {
    chase(factors, PlaneRotation(hessenberg(i, i - 1), hessenberg(i + 1, i - 1)), i, block);
    hessenberg(i + 1, i - 1) = 0;
  }
}

/// Says whether the last factor became triangular too.
bool iterate(std::vector<Eigen::MatrixXcd>& factors) {
  // An eigenvalue usually takes three sweeps, and a repeated one some dozens.
  constexpr int most_sweeps = 300;
  // A sweep leaves a few roundings in each entry, so no less can be asked for.
  constexpr double negligible_share = 2e-15;
  const Eigen::MatrixXcd& hessenberg = factors.back();
  const double negligible = negligible_share * hessenberg.norm();
  for (Index last = hessenberg.rows() - 1; last > 0; --last) {
    for (int round = 1; std::abs(hessenberg(last, last - 1)) > negligible; ++round) {
      if (round > most_sweeps) return false;
      Index first = last - 1;
      while (first > 0 && std::abs(hessenberg(first, first - 1)) > negligible) --first;
      sweep(factors, {first, last}, round);
    }
  }
  return true;
}

/// The factors are real, so each eigenvalue is the conjugate of itself or of another, but for rounding.
void pair_conjugates(PolarValues& values) {
  const Index size = values.log_sizes.size();
  for (Index i = 0; i < size; ++i) {
    const Complex mirrored = std::conj(values.directions[i]);
    const auto distance = [&](Index j) {
      return std::abs(values.directions[j] - mirrored) +
             (j == i ? 0 : std::abs(values.log_sizes[j] - values.log_sizes[i]));
    };
    Index partner = i;
    for (Index j = i + 1; j < size; ++j) partner = distance(j) < distance(partner) ? j : partner;
    if (partner == i) {
      values.directions[i] = std::copysign(1.0, mirrored.real());
      continue;
    }
    ++i;
    values.directions[partner] = values.directions[i];
    values.log_sizes[partner] = values.log_sizes[i];
    values.directions[i] = mirrored;
    values.log_sizes[i] = values.log_sizes[i - 1];
  }
}

}  // namespace

PolarValues eigenvalues_of_product(const std::vector<Eigen::MatrixXd>& factors) {
  const Index size = factors.front().rows();
  PolarValues values{Eigen::VectorXd::Constant(size, std::nan("")), Eigen::VectorXcd::Ones(size)};
  std::vector<Eigen::MatrixXd> reduced = factors;
  reduce(reduced);
  std::vector<Eigen::MatrixXcd> turned;
  turned.reserve(reduced.size());
  for (const Eigen::MatrixXd& factor : reduced) turned.emplace_back(factor.cast<Complex>());
  if (!iterate(turned)) return values;
  for (Index i = 0; i < size; ++i) {
    const Scaled product = diagonal_product(turned, turned.size(), i);
    values.log_sizes[i] = product.log_scale;
    values.directions[i] = product.value;
  }
  pair_conjugates(values);
  return values;
}

}  // namespace archipel
