#include "analysis/perron/noda.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace archipel::perron {
namespace {

enum class Side { above, below, unknown };

/// Says on which side of the root a shift lies, and narrows the bracket by what the solutions show.
Side try_shift(Pencil& pencil, Factors& factors, double shift, Bracket& bracket) {
  // A solution costs far less than the factors, so each set of factors serves several.
  constexpr int most_solves = 6;
  // An iterate is kept above this, beside its largest entry, so that the next one and the rescaled entries are finite.
  constexpr double least_entry = 1e-100;
  Vector x = Vector::Ones(pencil.a.rows());
  int solves = 0;
  for (bool goes_on = factors.factorise(pencil.at(shift)); goes_on && solves < most_solves; ++solves) {
    const Vector y = factors.solve(pencil.b * x);
    if (!y.allFinite() && solves == 0) return Side::unknown;
    if (!y.allFinite() || y.minCoeff() < 0 || y.maxCoeff() == 0) break;
    const Vector ratios = x.cwiseQuotient(y);
    bracket.high = std::min(bracket.high, shift - ratios.minCoeff());
    bracket.low = std::min(bracket.high, std::max(bracket.low, shift - ratios.maxCoeff()));
    x = (y / y.maxCoeff()).cwiseMax(least_entry);
    goes_on = x.minCoeff() > least_entry && bracket.high - bracket.low > pencil.tolerance(bracket.high);
  }
  if (solves == 0) {
    bracket.low = std::min(shift, bracket.high);
    return Side::below;
  }
  pencil.rescale(x);
  return Side::above;
}

std::optional<Vector> inverse_iteration(const Sparse& shifted, const Sparse& b, const EliminationPlan& plan,
                                        Digits digits, const std::function<void()>& poll) {
  // Each solution shrinks the other eigenvectors by the shift's distance from the root over theirs, which is tiny. One
  // that is left after so many belongs to an eigenvalue that equals the root but for rounding.
  const int most_solves = digits == Digits::of_each_entry ? 120 : 40;
  constexpr double settled_change = 1e-14;
  constexpr double settled_entry = 1e-11;
  // A smaller entry is near the end of the range of numbers, and its inverse might overflow.
  constexpr double least_entry = 1e-290;
  Factors factors(plan);
  if (!factors.factorise(shifted)) return std::nullopt;
  Vector x = Vector::Ones(shifted.rows());
  Vector before;
  for (int solves = 0; solves < most_solves; ++solves) {
    poll();
    before = std::exchange(x, factors.solve(b * x).cwiseAbs());
    x /= x.sum();
    if (!x.allFinite()) return std::nullopt;
    x = (x.array() < least_entry).select(0, x);
    if (digits == Digits::of_each_entry ? ((x - before).array().abs() <= settled_entry * x.array()).all()
                                        : (x - before).lpNorm<1>() < settled_change)
      return x;
  }
  // An entry that still falls by half with each solution is on its way to 0.
  return (2 * x.array() < before.array()).select(0, x);
}

}  // namespace

Pencil Pencil::of(const HubMatrix& matrix) {
  // Rounding the diagonal moves the root by about 1e-16 of it. The largest entry may lie where the eigenvector is
  // small, so somewhat more accuracy than that is asked for.
  constexpr double share_of_diagonal = 1e-3;
  Vector is_unknown = Vector::Zero(matrix.entries.rows());
  is_unknown.head(matrix.size).setOnes();
  Pencil pencil{matrix.entries - diagonal_matrix(1 - is_unknown.array()), diagonal_matrix(is_unknown)};
  pencil.unit = share_of_diagonal * Vector(matrix.entries.diagonal()).cwiseAbs().maxCoeff();
  return pencil;
}

double Pencil::tolerance(double root) const {
  constexpr double relative = 2e-14;  // About a hundred units in the last place.
  return relative * (std::abs(root) + unit);
}

void Pencil::rescale(const Vector& x) {
  for (Sparse* matrix : {&a, &b}) {
    for (Eigen::Index row = 0; row < matrix->rows(); ++row) {
      for (Sparse::InnerIterator entry(*matrix, row); entry; ++entry) entry.valueRef() *= x[entry.col()] / x[row];
    }
  }
}

bool narrow(Pencil& pencil, const EliminationPlan& plan, Bracket& bracket, double to_beat,
            const std::function<void()>& poll) {
  // About ten rounds are usual, and bisection alone would take a hundred.
  constexpr int most_rounds = 400;
  // If the upper end falls by more than this share of its last fall, the convergence is not yet quadratic.
  constexpr double slow_fall = 0.3;
  // A solution overflows far below the upper end where there is a steady drift. The next trial is then nearer to it.
  constexpr double retreat = 8;
  enum class Move { noda, bisect, confirm };
  Factors factors(plan);
  Move move = Move::noda;
  double reach = 0.5;
  double last_fall = HUGE_VAL;
  for (int round = 0; round < most_rounds; ++round) {
    const double high = bracket.high;
    const double tolerance = pencil.tolerance(high);
    if (high - bracket.low <= tolerance || high < to_beat) return true;
    poll();
    double shift = high + tolerance / 4;
    if (move == Move::confirm) shift = high - tolerance / 2;
    if (move == Move::bisect && std::isfinite(bracket.low)) shift = high - reach * (high - bracket.low);
    const Side side = try_shift(pencil, factors, shift, bracket);
    if (side == Side::unknown && move == Move::noda) return false;
    if (move == Move::bisect) reach = side == Side::unknown ? reach / retreat : std::min(0.5, 2 * reach);
    const double fall = high - bracket.high;
    if (side != Side::above) {
      move = Move::noda;
    } else if (move == Move::noda && fall <= tolerance) {
      move = Move::confirm;
    } else {
      move = move == Move::confirm || fall > slow_fall * last_fall ? Move::bisect : Move::noda;
    }
    if (side == Side::above) last_fall = fall;
  }
  return false;
}

std::optional<Eigenvectors> eigenvectors_at(const Pencil& pencil, const EliminationPlan& plan, double root,
                                            Digits digits, const std::function<void()>& poll) {
  // Rounding may leave the shifted matrix exactly singular. The shift is then taken further from the root.
  constexpr double widening = 32;
  constexpr int most_shifts = 4;
  for (int attempt = 0; attempt < most_shifts; ++attempt) {
    const Sparse shifted = pencil.at(root + std::pow(widening, attempt) * pencil.tolerance(root));
    std::optional<Vector> right = inverse_iteration(shifted, pencil.b, plan, digits, poll);
    if (!right) continue;
    if (std::optional<Vector> left = inverse_iteration(shifted.transpose(), pencil.b.transpose(), plan, digits, poll))
      return Eigenvectors{std::move(*right), std::move(*left)};
  }
  return std::nullopt;
}

}  // namespace archipel::perron
