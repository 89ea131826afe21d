#include "analysis/diagram/crossings.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/large/corners.hpp"
#include "analysis/large/leading.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// At a fold the parameter pushes along a direction in which the states have no effect. At a branch point it does not.
bool is_pushed(const ClassifiedPoint& point, const CurvePoint& beside, Eigen::Index unknowns, Eigen::Index varied) {
  // The derivative by the parameter is a difference, taken at a point that is not exactly the crossing. So at a branch
  // point the push is only small, relative to its size nearby or, where it vanishes throughout, absolutely.
  constexpr double relative_noise = 1e-5;
  constexpr double absolute_noise = 1e-9;
  const Dense lost = basis_of(point.local.jacobian.topLeftCorner(unknowns, unknowns))
                         .columns.rightCols(static_cast<Eigen::Index>(point.multiplicity));
  const Vector push = point.local.jacobian.col(varied).head(unknowns);
  return (lost.transpose() * push).norm() >
         relative_noise * (push.norm() + beside.local.jacobian.col(varied).head(unknowns).norm()) + absolute_noise;
}

/// Whether an eigenvalue is so near to neutral that the error of the point could decide its side.
bool is_nearly_neutral(const ContinuationProblem& problem, const CurvePoint& point) {
  // Of a multiplier, or of an eigenvalue beside the typical rate. It allows for equations that are nearly singular.
  constexpr double most_error = 1e-5;
  if (problem.has_multipliers()) return (point.spectrum.values().array() - 1.0).abs().minCoeff() < most_error;
  return point.spectrum.values().cwiseAbs().minCoeff() < most_error * problem.scaling.residual_scale({});
}

/// Whether the push is only that of a point just beside a branch point. The side branch of a pitchfork turns there and
/// its eigenvalue touches 0, so within the error of its points it looks like a fold. But its push grows from 0 along
/// the critical eigenvector, while that of a fold hardly changes.
bool is_beside_branch_point(const ContinuationProblem& problem, const ClassifiedPoint& point, Eigen::Index varied) {
  // Further than the error of a point moves an eigenvalue across 0, and as near as two points can be told apart.
  constexpr double probe_length = 2e-5;
  constexpr double least_growth = 2;
  const Eigen::Index unknowns = problem.unknowns();
  const Dense by_states = point.local.jacobian.topLeftCorner(unknowns, unknowns);
  const Dense lost = basis_of(by_states).columns.rightCols(static_cast<Eigen::Index>(point.multiplicity));
  const auto push_at = [&](const ContinuationProblem::Linearisation& local) {
    return Vector(lost.transpose() * local.jacobian.col(varied).head(unknowns)).norm();
  };
  Vector critical = Vector::Zero(point.u.size());
  critical.head(unknowns) = basis_of(by_states.transpose()).columns.rightCols(1);
  const Vector change = point.local.lifted(critical).normalized();
  return std::ranges::any_of(std::array{-probe_length, probe_length}, [&](double length) {
    const ContinuationProblem::Position probe = problem.moved(point.u, point.orbit, length * change);
    const std::optional<ContinuationProblem::Linearisation> local = problem.at(probe.u, probe.orbit);
    return local && push_at(*local) > least_growth * push_at(point.local);
  });
}

/// Tells the folds from the branch points. Where a single eigenvalue passes through 0, the branch either turns back or
/// is met by another, so the turn decides. With several, the turn could be due to any of them.
void tell_branch_points(const ContinuationProblem& problem, std::vector<Crossing>& found, const CurvePoint& from,
                        const CurvePoint& to, Eigen::Index varied) {
  // A branch that is steeper than this, as in a canard explosion, turns only within the error of its tangent.
  constexpr double least_slope = 1e-7;
  const auto is_real = [](const Crossing& crossing) { return crossing.point.kind == PointKind::fold; };
  const bool shows_turn = std::ranges::count_if(found, is_real) == 1 &&
                          std::min(std::abs(from.tangent[varied]), std::abs(to.tangent[varied])) > least_slope;
  for (Crossing& crossing : found) {
    if (!is_real(crossing)) continue;
    ClassifiedPoint& point = crossing.point;
    const CurvePoint& further = (point.u - from.u).norm() < (point.u - to.u).norm() ? to : from;
    const bool is_fold = shows_turn && point.multiplicity == 1 ? from.tangent[varied] * to.tangent[varied] < 0
                                                               : is_pushed(point, further, problem.unknowns(), varied);
    const bool may_be_error = is_nearly_neutral(problem, &further == &to ? from : to);
    if (!is_fold || (may_be_error && is_beside_branch_point(problem, point, varied))) point.kind = PointKind::branch;
  }
}

/// Beside the size of a large system's Jacobian, this is above the error of an eigenvalue.
constexpr double large_eigenvalue_error = 1e-11;

/// The error of a multiplier, or of an eigenvalue beside the largest.
double spectrum_error(const ContinuationProblem& problem, const CurvePoint& point) {
  constexpr double multiplier_error = 1e-8;
  constexpr double eigenvalue_error = 1e-12;
  if (problem.has_multipliers()) return multiplier_error;
  if (problem.is_large()) return large_eigenvalue_error * point.local.large->typical_size();
  return eigenvalue_error * point.spectrum.values().cwiseAbs().maxCoeff();
}

bool is_faint(const ContinuationProblem& problem, Eigen::Index k, const CurvePoint& from, const CurvePoint& to) {
  return std::abs(to.spectrum.growth(k) - from.spectrum.growth(k)) <= spectrum_error(problem, from);
}

/// On the point at which eigenvalue k was found to cross.
Verdict verdict_on(const ContinuationProblem& problem, const ClassifiedPoint& point, Eigen::Index k,
                   const CurvePoint& from, const CurvePoint& to) {
  // An eigenvalue that passes smoothly through 0 is located far better than to this share of its change over the step.
  // One that jumps is not. A multiplier may change by any amount, so it must also end this near the unit circle.
  constexpr double most_left = 1e-4;
  const double change = std::abs(to.spectrum.growth(k) - from.spectrum.growth(k));
  if (is_faint(problem, k, from, to)) return Verdict::faint;
  if (!is_smooth_between(problem, from.u, to.u)) return Verdict::not_smooth;
  const double allowed =
      most_left * (problem.has_multipliers() ? std::min(change, 1.0) : change) + spectrum_error(problem, from);
  // By Liouville's formula the multipliers of a flow have a positive product, so a lone one is never -1.
  const bool is_planar_flip = point.kind == PointKind::flip && problem.is_limit_cycle() && point.spectrum.size() == 1;
  const bool holds = is_solution(point) && std::abs(point.spectrum.growth(k)) <= allowed && !is_planar_flip;
  return holds ? Verdict::verified : Verdict::inexact;
}

/// Unstable real values can also meet and turn complex, but only in pairs. So the crossings of each real kind must
/// account for whether the number of that kind changes by an odd amount.
bool explains_parity(const std::vector<Crossing>& found, const Spectrum& from, const Spectrum& to, PointKind kind) {
  std::size_t count = 0;
  for (const Spectrum* spectrum : {&from, &to}) {
    for (Eigen::Index k = 0; k < spectrum->unstable_count(); ++k) count += spectrum->kind_of(k) == kind ? 1 : 0;
  }
  for (const Crossing& crossing : found) count += crossing.point.kind == kind ? crossing.point.multiplicity : 0;
  return count % 2 == 0;
}

/// One step of a large system, of which only the leading eigenvalues are known. More are found as they are needed.
class LargeStep {
 public:
  LargeStep(const ContinuationProblem& problem, const Arclength& arclength, CurvePoint from, CurvePoint to)
      : problem_(problem), arclength_(arclength), from_(std::move(from)), to_(std::move(to)) {}

  Crossings crossings() {
    const bool gains = to_.spectrum.unstable_count() > from_.spectrum.unstable_count();
    const bool are_counted = from_.spectrum.is_counted() && to_.spectrum.is_counted();
    const Spectrum calmer = (gains ? from_ : to_).spectrum;
    const Eigen::Index more = std::min((gains ? to_ : from_).spectrum.unstable_count(), large::most_counted);
    std::multimap<double, Crossing> by_share;
    for (Eigen::Index k = calmer.unstable_count(); k < more && calmer.is_counted();) {
      for (CurvePoint* end : {&from_, &to_}) end->spectrum = with_value(*end, k);
      const auto [point, share] = arclength_.located(from_, to_, [&](const CurvePoint& at) {
        const Spectrum spectrum = with_value(at, k);
        return spectrum.growth(std::min(k, spectrum.size() - 1));
      });
      const Crossing& crossing = by_share.emplace(share, examined(point, k))->second;
      if (crossing.verdict != Verdict::verified) break;
      k += values_at(crossing.point);
    }
    Crossings result;
    for (auto& [share, crossing] : by_share) result.found.push_back(std::move(crossing));
    const auto is_verified = [](const Crossing& crossing) { return crossing.verdict == Verdict::verified; };
    if (are_counted && std::ranges::all_of(result.found, is_verified)) {
      result.explain_spectrum = explains_parity(result.found, from_.spectrum, to_.spectrum, PointKind::fold) &&
                                explains_parity(result.found, from_.spectrum, to_.spectrum, PointKind::flip);
    }
    tell_fold(result, are_counted);
    return result;
  }

 private:
  static bool is_pair(const ClassifiedPoint& point) {
    return point.kind == PointKind::hopf || point.kind == PointKind::torus;
  }
  static Eigen::Index values_at(const ClassifiedPoint& point) {
    return static_cast<Eigen::Index>(point.multiplicity) * (is_pair(point) ? 2 : 1);
  }

  /// A spectrum that reaches to value k, if that can be found.
  static Spectrum with_value(const CurvePoint& point, Eigen::Index k) {
    if (point.spectrum.is_counted() && k < point.spectrum.size()) return point.spectrum;
    const Spectrum longer =
        large::leading_of(*point.local.large, {.least = k + 1, .most = k + 1, .trusts_estimates = false}).spectrum;
    return k < longer.size() ? longer : point.spectrum;
  }

  /// The eigenvalues are found again from another start. That counts those which cross together, and shows whether they
  /// depend on their rounding, as they do with a strong drift.
  Crossing examined(const CurvePoint& located, Eigen::Index k) const {
    // Eigenvalues that cross within this share of the step cross together. Those of a cluster differ by little more.
    constexpr double same_crossing = 1e-7;
    // Both searches must agree to this share of the step.
    constexpr double most_disagreement = 1e-6;
    // A square grid has eight equal pairs at most. Only patches that are all alike and all linked have many more.
    constexpr Eigen::Index most_together = 24;
    Crossing crossing{{located}, Verdict::unresolved, 0};
    const Spectrum first = with_value(located, k);
    if (k >= std::min({from_.spectrum.size(), to_.spectrum.size(), first.exact_count()})) return crossing;
    crossing.growth_before = from_.spectrum.growth(k);
    const double change = std::abs(to_.spectrum.growth(k) - crossing.growth_before);
    const double band = same_crossing * change + large_eigenvalue_error * located.local.large->typical_size();
    const large::Leading leading = large::leading_of(*located.local.large, {.most = k + most_together,
                                                                            .neutral = band + std::abs(first.growth(k)),
                                                                            .trusts_estimates = false,
                                                                            .is_patient = true,
                                                                            .seed = 8});
    const Spectrum& spectrum = leading.spectrum;
    if (k >= spectrum.exact_count() ||
        std::abs(spectrum.growth(k) - first.growth(k)) > band + most_disagreement * change)
      return crossing;
    ClassifiedPoint& point = crossing.point;
    point = {located, spectrum.kind_of(k), 0, spectrum.values()[k], k > 0, true};
    point.spectrum = spectrum;
    std::size_t together = 0;
    for (Eigen::Index j = k; j < spectrum.exact_count() && spectrum.growth(j) >= spectrum.growth(k) - band; ++j) {
      if (spectrum.kind_of(j) != point.kind) break;
      ++together;
    }
    point.multiplicity = is_pair(point) ? (together + 1) / 2 : together;
    if (is_pair(point)) {
      const Eigen::VectorXcd mode = leading.eigenvector({point.critical.real(), std::abs(point.critical.imag())});
      point.modes.resize(mode.size(), 2);
      point.modes << mode.real(), mode.imag();
    } else {
      point.modes = leading.eigenspace(point.critical.real(), point.multiplicity);
    }
    crossing.verdict = verdict_on(problem_, point, k, from_, to_);
    if (crossing.verdict == Verdict::verified && !spectrum.is_counted())
      crossing.verdict = spectrum.exact_count() >= k + most_together ? Verdict::crowded : Verdict::unresolved;
    return crossing;
  }

  /// The side branch of a pitchfork turns too. Its eigenvalue only touches 0, but within a very short step the error
  /// makes it cross. Unlike at a fold, the push of the parameter then lies within the range of the Jacobian.
  [[nodiscard]] bool is_tip_of_pitchfork(const ClassifiedPoint& point) const {
    constexpr double short_step = 1e-4;
    // The share of the push that is left over is about the distance from the tip. A fold of one patch leaves far more.
    constexpr double least_share = 1e-3;
    constexpr double accuracy = 1e-7;
    if (point.multiplicity != 1 || (to_.u - from_.u).norm() > short_step) return false;
    const Eigen::Index size = problem_.unknowns();
    Vector row = Vector::Zero(size + 1);
    Vector push = Vector::Zero(size + 1);
    row.head(size) = point.modes.col(0);
    push.head(size) = point.local.jacobian.col(0);
    large::Derivative::Preconditioner kept;
    const std::optional<Vector> solution =
        point.local.large->solve({point.modes.col(0), row}, push, accuracy * push.norm(), kept);
    return solution && std::abs((*solution)[size]) < least_share * push.norm();
  }

  /// If the branch turns back, the fold is the real crossing along whose eigenvectors it moves. Any other is a branch
  /// point.
  void tell_fold(Crossings& crossings, bool are_counted) const {
    // A step turns by far less than the 45 degrees that this allows.
    constexpr double least_cosine = 0.7;
    const Eigen::Index varied = problem_.unknowns();
    const bool turns = from_.tangent[varied] * to_.tangent[varied] < 0;
    const Vector move = (problem_.states(to_.u) - problem_.states(from_.u)).cwiseQuotient(problem_.scaling.scale);
    ClassifiedPoint* fold = nullptr;
    double best = least_cosine;
    for (Crossing& crossing : crossings.found) {
      ClassifiedPoint& point = crossing.point;
      if (point.kind != PointKind::fold) continue;
      point.kind = PointKind::branch;
      const double cosine = Vector(point.modes.transpose() * move).norm() / move.norm();
      const bool is_alone = are_counted && crossings.found.size() == 1 && point.multiplicity == 1;
      if (turns && (is_alone || cosine > best)) std::tie(best, fold) = std::pair(cosine, &point);
    }
    if (fold != nullptr && !is_tip_of_pitchfork(*fold)) fold->kind = PointKind::fold;
    // What looks like a branch point may be a corner, which a shorter step gets round.
    for (auto& [point, verdict, growth_before] : crossings.found) {
      if (point.kind != PointKind::branch || verdict != Verdict::verified) continue;
      const Vector x = problem_.states(point.u);
      if (large::raises_fed_states(problem_, x, x, problem_.inputs(point.u), point.modes.col(0)))
        verdict = Verdict::inexact;
    }
  }

  const ContinuationProblem& problem_;
  const Arclength& arclength_;
  CurvePoint from_;
  CurvePoint to_;
};

}  // namespace

Crossings crossings_between(const ContinuationProblem& problem, const Arclength& arclength, const CurvePoint& from,
                            const CurvePoint& to, Eigen::Index varied) {
  // Eigenvalues that cross within this share of the step cross together. Equal ones differ by their rounding.
  constexpr double same_crossing = 1e-5;
  if (problem.is_large()) return LargeStep(problem, arclength, from, to).crossings();
  const auto [fewer, more] = std::minmax({from.spectrum.unstable_count(), to.spectrum.unstable_count()});
  std::multimap<double, Crossing> by_share;
  std::size_t faded = 0;
  for (Eigen::Index k = fewer; k < more;) {
    // An eigenvalue that has only sunk into the rounding of the others, or risen from it, has not crossed.
    if (from.spectrum.growth(k) > 0 && to.spectrum.growth(k) > 0 && is_faint(problem, k, from, to)) {
      ++faded;
      ++k;
      continue;
    }
    const auto [crossing, share] =
        arclength.located(from, to, [k](const CurvePoint& at) { return at.spectrum.growth(k); });
    ClassifiedPoint point{crossing, crossing.spectrum.kind_of(k), 0, crossing.spectrum.values()[k], k > 0, true};
    // Those that cross with it are as near to 0 here, beside how much they change over the step.
    const auto crosses_too = [&, &here = crossing](Eigen::Index j) {
      return here.spectrum.kind_of(j) == point.kind &&
             std::abs(here.spectrum.growth(j) - here.spectrum.growth(k)) <=
                 same_crossing * std::abs(to.spectrum.growth(j) - from.spectrum.growth(j));
    };
    Eigen::Index end = k + 1;
    while (end < more && crosses_too(end)) ++end;
    const bool in_pairs = point.kind == PointKind::hopf || point.kind == PointKind::torus;
    point.multiplicity = static_cast<std::size_t>(in_pairs ? (end - k + 1) / 2 : end - k);
    const Verdict verdict = verdict_on(problem, point, k, from, to);
    by_share.emplace(share, Crossing{std::move(point), verdict, from.spectrum.growth(k)});
    k = end;
  }
  Crossings crossings;
  for (auto& [share, crossing] : by_share) crossings.found.push_back(std::move(crossing));
  crossings.explain_spectrum =
      faded > 0 || (explains_parity(crossings.found, from.spectrum, to.spectrum, PointKind::fold) &&
                    explains_parity(crossings.found, from.spectrum, to.spectrum, PointKind::flip));
  tell_branch_points(problem, crossings.found, from, to, varied);
  return crossings;
}

// Either the straight line through the last two values crosses 0, or the parabola through all three does.
bool may_hide_crossing(const CurvePoint& before, const CurvePoint& from, const CurvePoint& to) {
  // The parabola is only a model, so it suffices that it comes this much nearer to 0 than both ends are.
  constexpr double deep_dip = 0.5;
  if (!before.spectrum.is_counted() || !from.spectrum.is_counted() || !to.spectrum.is_counted()) return false;
  const double back = (from.u - before.u).norm() / (to.u - from.u).norm();
  for (Eigen::Index k = 0; k < std::min({before.spectrum.size(), from.spectrum.size(), to.spectrum.size()}); ++k) {
    const double now = from.spectrum.growth(k);
    const double next = to.spectrum.growth(k);
    if (from.spectrum.is_critical(k) || !(now * next > 0)) continue;
    const double earlier_slope = (now - before.spectrum.growth(k)) / back;
    if (now * (now + earlier_slope) < 0) return true;
    const double curvature = (next - now - earlier_slope) / (1 + back);
    const double slope = next - now - curvature;
    const double vertex = -slope / (2 * curvature);
    const double nearer = std::abs(now) < std::abs(next) ? now : next;
    if (vertex > 0 && vertex < 1 && (now + slope * vertex / 2) / nearer < deep_dip) return true;
  }
  return false;
}

bool is_solution(const CurvePoint& point) {
  // The residual may be what this error in the coordinates would cause. The absolute part serves where the whole
  // Jacobian vanishes.
  constexpr double point_error = 1e-7;
  constexpr double absolute_residual = 1e-11;
  return point.local.residual.norm() <= point_error * point.local.jacobian_norm() + absolute_residual;
}

bool is_smooth_between(const ContinuationProblem& problem, const Vector& from, const Vector& to) {
  // A state below this share of its scale is 0 within the error of a point.
  constexpr double at_zero = 1e-9;
  // The Jacobians are compared so near to 0 that they differ only by rounding if the rates are smooth.
  constexpr double probe_size = 1e-13;
  constexpr double most_difference = 1e-2;
  if (problem.has_multipliers()) return true;
  const Vector& scale = problem.scaling.scale;
  const Vector x = problem.states(from);
  const Vector other = problem.states(to);
  const MappingInputs inputs = problem.inputs(from);
  std::array probes{x, x};
  bool is_odd = false;
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    if (x[i] * other[i] > 0 && std::min(std::abs(x[i]), std::abs(other[i])) > at_zero * scale[i]) continue;
    // The two probes lie in clearly different directions from the face.
    constexpr double lopsided = 10;
    is_odd = !is_odd;
    const double size = probe_size * scale[i] * (1 + static_cast<double>(i) / static_cast<double>(x.size()));
    probes[0][i] = is_odd ? size : lopsided * size;
    probes[1][i] = is_odd ? lopsided * size : size;
  }
  if (probes[0] == x) return true;
  // The Jacobians of a large system are compared along one arbitrary direction.
  const Dense direction = problem.is_large() ? Dense(UniformRandom(7).vector(x.size()).cwiseProduct(scale)) : Dense();
  const Dense* along = problem.is_large() ? &direction : nullptr;
  const std::optional<System::Linear> first = problem.system.linearised(probes[0], inputs, {}, along);
  const std::optional<System::Linear> second = problem.system.linearised(probes[1], inputs, {}, along);
  if (!first || !second) return false;
  const auto scaled = [&](const Dense& derivatives) {
    return along != nullptr ? Dense(derivatives.cwiseQuotient(scale)) : problem.scaling.scaled(derivatives);
  };
  const Dense jacobian = scaled(first->derivatives);
  return (jacobian - scaled(second->derivatives)).norm() <=
         most_difference * jacobian.norm() + at_zero * problem.scaling.residual_scale(inputs);
}

}  // namespace archipel
