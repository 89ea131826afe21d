#include "analysis/large/leading.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/large/krylov_space.hpp"

namespace archipel::large {
namespace {

/// An eigenvalue may lie so many residuals beyond the Ritz value that stands for the edge of a cluster.
constexpr double error_reach = 2;
/// A shift, or a less stable Ritz value, within so many residuals of a Ritz value answers for its neighbourhood.
constexpr double error_cover = 4;
/// Beside the size of the matrix: the residual at which a pair has converged, and the error that it leaves.
constexpr double ritz_tolerance = 1e-11;
/// An imaginary part below this share of the matrix's size comes of that error in a repeated real value.
constexpr double real_splitting = 1e-9;

/// A Ritz value, as an eigenvalue of the derivative. It stands for its conjugate too.
struct Estimate {
  Complex value;
  double growth;
  double error;
  double distance;  ///< From the shift, or else the size of the spectrum.
  bool is_converged;
  Eigen::Index column;

  [[nodiscard]] Eigen::Index count() const { return value.imag() == 0 ? 1 : 2; }
};

class LeadingSearch {
 public:
  LeadingSearch(Derivative& derivative, const Wanted& wanted)
      : derivative_(derivative),
        wanted_(wanted),
        are_multipliers_(derivative.inputs.is_period_map()),
        size_(derivative.typical_size()),
        neutral_(std::max(wanted.neutral, noise_at(size_))),
        random_(wanted.seed),
        locked_(derivative.value.size(), 0) {}

  Leading run();
  /// The largest among the Ritz values that were taken for unstable.
  [[nodiscard]] double condition_number() const { return condition_number_; }

 private:
  struct Limits {
    Eigen::Index cycles;       ///< Of restarts, while there is a doubt.
    Eigen::Index idle_cycles;  ///< Of those that only make stable values exact.
  };

  [[nodiscard]] double growth_of(Complex value) const { return are_multipliers_ ? std::abs(value) - 1 : value.real(); }
  [[nodiscard]] double noise_at(double size) const;
  [[nodiscard]] Eigen::Index locked_above(double growth) const;
  [[nodiscard]] bool is_full() const { return is_plainly_full_ || locked_above(-neutral_) >= wanted_.most; }
  [[nodiscard]] bool is_doubt(const Estimate& one) const { return one.growth + error_reach * one.error > -neutral_; }
  [[nodiscard]] bool is_wanted(const Estimate& one, const std::vector<Estimate>& ahead) const;
  [[nodiscard]] bool has_doubt() const;

  template <class Column>
  [[nodiscard]] Column projected(const Column& v) const;
  template <class Scalar>
  std::vector<Estimate> estimates_in(const KrylovSpace<Scalar>& space, std::optional<Complex> shift) const;
  std::vector<Estimate> sort_out(const std::vector<Estimate>& estimates);
  bool lock(const Estimate& one, ComplexVector vector);
  template <class Scalar>
  void note_condition(const KrylovSpace<Scalar>& space, const std::vector<Estimate>& estimates);
  template <class Scalar>
  bool converge(KrylovSpace<Scalar>& space, std::optional<Complex> shift, Limits& limits);
  template <class Scalar>
  void explore(const typename KrylovSpace<Scalar>::Map& times, std::optional<Complex> shift, Limits limits);
  void explore_at(const perron::HubMatrix& matrix, Complex shift);
  void look_closer(const perron::HubMatrix& matrix);
  [[nodiscard]] std::vector<Estimate> standing_in() const;
  Leading result();

  Derivative& derivative_;
  Wanted wanted_;
  bool are_multipliers_;
  double size_;
  double neutral_;
  UniformRandom random_;
  Dense locked_;
  std::vector<double> growths_;   ///< One for each locked column.
  std::vector<Estimate> open_;    ///< Those of the last space that are wanted and have not converged.
  std::vector<Estimate> latest_;  ///< All of the last space that have not converged.
  std::vector<Complex> shifts_;
  double condition_number_ = 1;
  bool is_plainly_full_ = false;  ///< Estimates show that too many are unstable to count.
  bool has_failed_ = false;
};

double LeadingSearch::noise_at(double size) const {
  // The error that the integration leaves in a multiplier near the unit circle.
  constexpr double integration_noise = 1e-10;
  // An eigenvalue is mostly far more accurate than the residual of its vector.
  constexpr double share_of_tolerance = 0.1;
  return share_of_tolerance * ritz_tolerance * size + (are_multipliers_ ? integration_noise : 0);
}

Eigen::Index LeadingSearch::locked_above(double growth) const {
  return std::ranges::count_if(growths_, [&](double other) { return other > growth; });
}

/// `ahead` are less stable ones that are not locked yet.
bool LeadingSearch::is_wanted(const Estimate& one, const std::vector<Estimate>& ahead) const {
  if (is_doubt(one)) return true;
  Eigen::Index rank = locked_above(one.growth - ritz_tolerance * size_);
  bool is_first_stable = rank <= locked_above(-neutral_);
  for (const Estimate& other : ahead) {
    rank += other.count();
    is_first_stable = is_first_stable && other.growth > -neutral_;
  }
  return is_first_stable || rank < wanted_.least;
}

bool LeadingSearch::has_doubt() const {
  return std::ranges::any_of(open_, [&](const Estimate& one) { return is_doubt(one); });
}

template <class Column>
Column LeadingSearch::projected(const Column& v) const {
  Column result = v;
  if constexpr (std::is_same_v<Column, Vector>) {
    if (derivative_.scaling.has_totals()) result -= derivative_.scaling.along_totals(v);
    if (locked_.cols() > 0) result.noalias() -= locked_ * Vector(locked_.transpose() * result);
  } else {
    result.real() = projected<Vector>(v.real());
    result.imag() = projected<Vector>(v.imag());
  }
  return result;
}

/// The least stable come first.
template <class Scalar>
std::vector<Estimate> LeadingSearch::estimates_in(const KrylovSpace<Scalar>& space,
                                                  std::optional<Complex> shift) const {
  constexpr double rounding = 1e-16;
  const double largest = space.values().cwiseAbs().maxCoeff();
  std::vector<Estimate> estimates;
  for (Eigen::Index k = 0; k < space.values().size(); ++k) {
    const Complex ritz = space.values()[k];
    if (std::is_same_v<Scalar, double> && ritz.imag() < 0) continue;
    const double distance = shift ? 1 / std::abs(ritz) : std::max(largest, size_);
    const double error = (space.residual(k) + rounding * largest) * (shift ? distance * distance : 1);
    // What lies far from a shift is a blur to it, and is left to the wider view that led here.
    if (shift && !(error_cover * error < distance)) continue;
    Complex value = shift ? *shift + 1.0 / ritz : ritz;
    value.imag(std::abs(value.imag()) > real_splitting * size_ ? std::abs(value.imag()) : 0);
    estimates.push_back({value, growth_of(value), error, distance, error <= ritz_tolerance * distance, k});
  }
  std::ranges::stable_sort(estimates, std::greater(), &Estimate::growth);
  return estimates;
}

/// Gives those that are wanted and have converged, and keeps the others.
std::vector<Estimate> LeadingSearch::sort_out(const std::vector<Estimate>& estimates) {
  // A value whose growth is so many times its residual is unstable, unless the matrix is far from normal.
  constexpr double plain_margin = 20;
  std::vector<Estimate> converged;
  std::vector<Estimate> ahead;
  open_.clear();
  latest_.clear();
  Eigen::Index unstable = locked_above(neutral_);
  for (const Estimate& one : estimates) {
    const auto covers = [&](const Estimate& other) {
      return (!other.is_converged || !is_doubt(other)) && std::abs(other.value - one.value) < error_cover * one.error;
    };
    if (one.is_converged) {
      if (is_wanted(one, converged)) converged.push_back(one);
    } else {
      latest_.push_back(one);
      if (is_wanted(one, ahead) && (std::ranges::none_of(ahead, covers) || (wanted_.is_thorough && !is_doubt(one))))
        open_.push_back(one);
    }
    ahead.push_back(one);
    // A complex space may hold both of a pair.
    const bool counts_twice = shifts_.empty() || shifts_.back().imag() == 0;
    if (one.growth > plain_margin * one.error + neutral_) unstable += counts_twice ? one.count() : 1;
  }
  is_plainly_full_ = wanted_.trusts_estimates && unstable >= wanted_.most;
  return converged;
}

/// Says whether the vector was new enough.
bool LeadingSearch::lock(const Estimate& one, ComplexVector vector) {
  // What is left of a vector that is nearly locked already has lost its digits. A new start finds it again.
  constexpr double least_new = 1e-3;
  vector = projected(vector);
  if (vector.norm() < least_new) return false;
  vector *= std::polar(1.0, -std::arg(vector.cwiseProduct(vector).sum()) / 2);  // This makes the real part longest.
  for (Eigen::Index part = 0; part < one.count(); ++part) {
    const Vector column = projected(projected(part == 0 ? Vector(vector.real()) : Vector(vector.imag())));
    locked_.conservativeResize(Eigen::NoChange, locked_.cols() + 1);
    locked_.rightCols(1) = column.normalized();
    growths_.push_back(one.growth);
  }
  return true;
}

template <class Scalar>
void LeadingSearch::note_condition(const KrylovSpace<Scalar>& space, const std::vector<Estimate>& estimates) {
  const auto is_unstable = [&](const Estimate& one) { return one.growth - error_reach * one.error > neutral_; };
  if (std::ranges::none_of(estimates, is_unstable)) return;
  const Vector numbers = space.condition_numbers();
  for (const Estimate& one : estimates) {
    if (is_unstable(one)) condition_number_ = std::max(condition_number_, numbers[one.column]);
  }
}

/// Restarts until nothing is open, and locks what has converged. Says whether a new start may find more.
template <class Scalar>
bool LeadingSearch::converge(KrylovSpace<Scalar>& space, std::optional<Complex> shift, Limits& limits) {
  // With a residual of this share, one or two more cycles are cheaper than new factors.
  constexpr double nearly_converged = 1e-5;
  constexpr Eigen::Index most_extra_cycles = 3;
  for (;;) {
    if (!space.extend()) {
      has_failed_ = true;
      return false;
    }
    const std::vector<Estimate> estimates = estimates_in(space, shift);
    const std::vector<Estimate> converged = sort_out(estimates);
    Eigen::Index count = 0;
    Eigen::Index not_stable = locked_above(-neutral_);
    for (const Estimate& one : converged) {
      count += one.count();
      if (one.growth > -neutral_) not_stable += one.count();
    }
    const Eigen::Index left = has_doubt() ? --limits.cycles : --limits.idle_cycles;
    const bool is_near = !open_.empty() && open_.front().error < nearly_converged * open_.front().distance;
    // Vectors that have converged must not crowd out those that a restart is for.
    const bool is_crowded = count >= KrylovSpace<Scalar>::width / 3;
    if (open_.empty() || is_plainly_full_ || not_stable >= wanted_.most || is_crowded || space.is_invariant() ||
        left <= (is_near ? -most_extra_cycles : 0)) {
      note_condition(space, estimates);
      std::vector<Estimate> added;
      for (const Estimate& one : converged) {
        if (lock(one, space.vector(one.column))) added.push_back(one);
      }
      return std::ranges::any_of(added, [&](const Estimate& one) { return is_wanted(one, {}); });
    }
    // The doubts are kept before the other estimates, and those before what a shift sees only as a blur.
    std::vector<Eigen::Index> order;
    order.reserve(converged.size() + open_.size() + estimates.size());
    for (const Estimate& one : converged) order.push_back(one.column);
    for (const Estimate& one : open_) order.push_back(one.column);
    for (const Estimate& one : estimates) order.push_back(one.column);
    space.restart(order);
  }
}

template <class Scalar>
void LeadingSearch::explore(const typename KrylovSpace<Scalar>::Map& times, std::optional<Complex> shift,
                            Limits limits) {
  using Column = typename KrylovSpace<Scalar>::Column;
  for (bool goes_on = true; goes_on && !is_full();) {
    const Vector start = random_.vector(locked_.rows()).array() - 0.5;
    KrylovSpace<Scalar> space(
        times, [&](const Column& v) { return projected(v); }, start.cast<Scalar>());
    goes_on = converge(space, shift, limits);
  }
}

void LeadingSearch::explore_at(const perron::HubMatrix& matrix, Complex shift) {
  const ShiftedFactors factors(matrix, shift);
  const auto inverse = [&](const auto& v) {
    derivative_.system.study.progress.poll();
    return factors.solve(v);
  };
  // Restarts are worth as much time as the next factors would take.
  const Eigen::Index cycles = 1 + derivative_.sparsity->steps_per_factors() / (2 * KrylovSpace<double>::width);
  shifts_.push_back(shift);
  if (shift.imag() == 0) {
    explore<double>(inverse, shift, {cycles, cycles});
  } else {
    explore<Complex>(inverse, shift, {cycles, cycles});
  }
}

/// Settles what is open by shifts, and leaves open the doubts that it cannot.
void LeadingSearch::look_closer(const perron::HubMatrix& matrix) {
  // These bound the time for a spectrum that lies all along the border of stability.
  constexpr std::size_t most_shifts = 24;
  const std::size_t most_idle_shifts = wanted_.is_thorough ? 12 : 4;
  // A shift comes at most this much nearer than the last, since the rounding of one eigenvalue would swamp the others.
  constexpr double most_zoom = 1e3;
  std::vector<Estimate> waiting = std::exchange(open_, {});
  while (!waiting.empty() && !is_full() && !has_failed_ && shifts_.size() < most_shifts) {
    const auto first = std::ranges::max_element(waiting, {}, &Estimate::growth);
    const Estimate one = *first;
    waiting.erase(first);
    const double margin = std::max(error_reach * one.error, one.distance / most_zoom);
    const auto covers = [&](Complex shift) { return std::abs(shift - one.value) < error_cover / error_reach * margin; };
    if (!is_wanted(one, {}) || std::ranges::any_of(shifts_, covers)) continue;
    if (!is_doubt(one) && shifts_.size() >= most_idle_shifts) continue;
    Complex shift = one.value + (are_multipliers_ ? std::polar(margin, std::arg(one.value)) : Complex(margin));
    if (one.value.imag() < margin) shift.imag(0);
    explore_at(matrix, shift);
    waiting.insert(waiting.end(), open_.begin(), open_.end());
  }
  open_ = std::move(waiting);
}

/// A rate that no local process exceeds. Migration adds nothing to it, since it only moves a state between patches.
double local_rate_of(const perron::HubMatrix& matrix, Eigen::Index patches) {
  Vector rates = Vector::Zero(matrix.size);
  for (Eigen::Index first = 0; first < matrix.size; first += patches) {
    Vector of_state = Vector::Zero(matrix.size);
    of_state.segment(first, patches).setOnes();
    rates += matrix.transposed_times(of_state).cwiseAbs();
  }
  return rates.maxCoeff();
}

Leading LeadingSearch::run() {
  // Without factors, these bound the time where eigenvalues do not part.
  const Limits unaided{wanted_.is_patient ? 1000 : 100, wanted_.is_thorough ? 1000 : 6};
  // A search by shifts takes about so many factors.
  constexpr Eigen::Index factors_of_search = 3;
  // Products alone are not tried for fewer cycles than this.
  constexpr Eigen::Index least_cycles = 8;
  // The first shift of a flow lies beyond the local rates, and beyond this share of all rates if those vanish.
  constexpr double beyond_local = 1.1;
  constexpr double least_shift = 1e-6;
  const Sparsity& sparsity = *derivative_.sparsity;
  const Eigen::Index cycles = factors_of_search * sparsity.steps_per_factors() / (KrylovSpace<double>::width / 2);
  const bool are_factors_cheap = sparsity.has_factors() && cycles < least_cycles;
  const auto times = [&](const Vector& v) { return derivative_.times(v); };
  const bool starts_with_shift = are_factors_cheap && !are_multipliers_ && derivative_.matrix_to_factor() != nullptr;
  if (!starts_with_shift) {
    Limits limits = unaided;
    if (sparsity.has_factors()) limits = {std::min(cycles, limits.cycles), std::min(cycles, limits.idle_cycles)};
    explore<double>(times, std::nullopt, limits);
    const bool goes_on = has_doubt() || (!open_.empty() && (are_factors_cheap || wanted_.is_thorough));
    if (!goes_on || is_full() || has_failed_) return result();
  }
  const perron::HubMatrix* matrix = derivative_.matrix_to_factor();
  if (matrix == nullptr) return result();
  if (!are_multipliers_) {
    const double shift = beyond_local * local_rate_of(*matrix, derivative_.system.study.patches());
    explore_at(*matrix, std::max(shift, least_shift * derivative_.scaling.residual_scale(derivative_.inputs)));
  }
  look_closer(*matrix);
  return result();
}

/// The estimates that fill the places of values which have not converged. Their side is never in doubt.
std::vector<Estimate> LeadingSearch::standing_in() const {
  std::vector<Estimate> chosen;
  for (const Estimate& one : latest_) {
    Estimate at_worst = one;
    at_worst.growth -= error_reach * one.error;
    if (is_plainly_full_ ? at_worst.growth > neutral_ : !is_doubt(one) && is_wanted(at_worst, chosen))
      chosen.push_back(one);
  }
  return chosen;
}

// The values come from the derivative itself on the locked space, which also shows whether that space is invariant.
Leading LeadingSearch::result() {
  // Locking gathers the errors of the vectors, and magnifies them where eigenvectors are nearly parallel.
  constexpr double largest_residual = 1e-7;
  // Beside a larger multiplier, the error of the products hides on which side the others lie.
  constexpr double largest_multiplier = 1e8;
  Dense image(locked_.rows(), locked_.cols());
  for (Eigen::Index k = 0; k < locked_.cols(); ++k) image.col(k) = derivative_.times(locked_.col(k));
  const Dense within = Dense(locked_.transpose()) * image;
  const double size = std::max(size_, within.norm());
  std::vector<Complex> values;
  if ((image - locked_ * within).norm() <= largest_residual * size) {
    for (const Complex value : eigenvalues_of(within))
      values.push_back(std::abs(value.imag()) > real_splitting * size_ ? value : value.real());
  } else {
    has_failed_ = true;
  }
  Eigen::Index exact = std::ssize(values);
  for (const Estimate& one : has_failed_ ? std::vector<Estimate>() : standing_in()) {
    exact = std::min(exact, locked_above(one.growth));
    values.push_back(one.value);
    if (one.count() == 2) values.push_back(std::conj(one.value));
  }
  if (values.empty()) values.emplace_back(are_multipliers_ ? 1 : 0);
  const bool is_counted =
      !has_failed_ && !is_full() && !has_doubt() && !(are_multipliers_ && size > largest_multiplier);
  return {Spectrum::leading(Eigen::Map<const ComplexVector>(values.data(), std::ssize(values)), are_multipliers_,
                            std::max(neutral_, noise_at(size)), exact, is_counted),
          std::move(locked_), within};
}

/// Whether two searches from different starts converge to the same unstable value.
bool is_instability_confirmed(Derivative& derivative, const Wanted& wanted, const Spectrum& found) {
  // They must agree to this share of its growth, or to within the error of a converged value.
  constexpr double most_disagreement = 1e-5;
  constexpr double error = 10 * ritz_tolerance;
  const auto again = [&](std::uint64_t turn) {
    const Wanted few{.most = 2, .trusts_estimates = false, .is_patient = wanted.is_patient, .seed = wanted.seed + turn};
    return LeadingSearch(derivative, few).run().spectrum;
  };
  const Spectrum first = found.exact_count() > 0 ? found : again(1);
  const Eigen::Index unstable = std::min(first.exact_count(), first.unstable_count());
  if (unstable == 0) return false;
  const Spectrum second = again(2);
  for (Eigen::Index k = 0; k < unstable; ++k) {
    const double allowed = most_disagreement * first.growth(k) + error * derivative.typical_size();
    if (((second.values().array() - first.values()[k]).abs() <= allowed).any()) return true;
  }
  return false;
}

}  // namespace

ComplexVector Leading::eigenvector(Complex value) const {
  const ComplexVector weights = eigenvector_of(within, value);
  ComplexVector result(subspace.rows());
  result.real() = subspace * Vector(weights.real());
  result.imag() = subspace * Vector(weights.imag());
  return result;
}

Dense Leading::eigenspace(double value, std::size_t dimensions) const {
  const Dense singular = within - value * Dense::Identity(within.rows(), within.cols());
  const Eigen::Index count = std::min(static_cast<Eigen::Index>(dimensions), within.cols());
  return subspace * basis_of(singular.transpose()).columns.rightCols(count);
}

// Far from normal, as with a drift along a river, a whole region around the eigenvalues has residuals as small as the
// rounding (the pseudospectrum). A value that is found there depends on the start, and its side means nothing.
Leading leading_of(Derivative& derivative, const Wanted& wanted) {
  constexpr double nearly_normal = 10;
  LeadingSearch search(derivative, wanted);
  Leading leading = search.run();
  const Spectrum& found = leading.spectrum;
  // Estimates have not yet felt the ends of the river, and look like the complex eigenvalues of a ring.
  const bool may_be_drift = found.exact_count() == 0 && !found.values().head(found.unstable_count()).imag().isZero(0);
  const bool is_suspect = found.unstable_count() > 0 && (may_be_drift || search.condition_number() > nearly_normal);
  if (!is_suspect || is_instability_confirmed(derivative, wanted, found)) return leading;
  return {Spectrum::leading(found.values(), derivative.inputs.is_period_map(), HUGE_VAL, 0, false)};
}

}  // namespace archipel::large
