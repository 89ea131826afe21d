// Curves of special points in two parameters, with the cusps and Bogdanov-Takens points on them.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/diagram/crossings.hpp"
#include "analysis/diagram/follower.hpp"
#include "analysis/diagram/long_periods.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// The eigenvalues or multipliers, with the nearest to this value first.
std::vector<std::complex<double>> nearest_first(const Spectrum& spectrum, std::complex<double> value) {
  std::vector<std::complex<double>> values(spectrum.values().begin(), spectrum.values().end());
  std::ranges::stable_sort(values, {}, [&](std::complex<double> other) { return std::abs(other - value); });
  return values;
}

/// The two eigenvalues that make a Hopf point. Their sum and product stay smooth where they meet and turn real.
struct EigenvaluePair {
  double sum;
  double product;
};

EigenvaluePair pair_near(const Spectrum& spectrum, std::complex<double> critical) {
  const std::vector<std::complex<double>> values = nearest_first(spectrum, critical);
  const std::complex<double> other = values[0].imag() != 0 ? std::conj(values[0]) : values[1];
  return {(values[0] + other).real(), (values[0] * other).real()};
}

/// At a fold, it has the sign of the product of the other eigenvalues, and passes smoothly through 0 with one of them.
double second_zero_test(const Spectrum& spectrum) {
  const std::vector<std::complex<double>> values = nearest_first(spectrum, 0);
  const auto negative = std::count_if(values.begin() + 2, values.end(), [](auto value) { return value.real() < 0; });
  return (negative % 2 == 0 ? 1 : -1) * (values[0] + values[1]).real();
}

/// The equations of the solutions, and one more that holds on the curve.
class CurveEquations {
 public:
  CurveEquations(const ContinuationProblem& problem, PointKind kind, std::complex<double> value)
      : critical(value), problem_(problem), kind_(kind) {}

  [[nodiscard]] Arclength arclength() const {
    return {problem_, [this](const Vector& u, const Orbit& orbit) { return at(u, orbit); }};
  }
  [[nodiscard]] std::optional<ContinuationProblem::Linearisation> at(const Vector& u, const Orbit& orbit = {}) const;

  std::complex<double> critical;  ///< The critical eigenvalue is recognised as the nearest to this.

 private:
  [[nodiscard]] std::optional<double> test(const std::optional<ContinuationProblem::Linearisation>& local) const;

  const ContinuationProblem& problem_;
  PointKind kind_;
};

/// It is 0 on the curve. Nothing comes back where the critical multiplier has changed its kind.
std::optional<double> CurveEquations::test(const std::optional<ContinuationProblem::Linearisation>& local) const {
  if (!local) return std::nullopt;
  const double residual_scale = problem_.has_multipliers() ? 1 : problem_.scaling.residual_scale({});
  if (kind_ == PointKind::fold) {
    Dense matrix = problem_.restricted(*local);
    if (problem_.has_multipliers()) matrix.diagonal().array() -= 1;
    return signed_distance_to_singular(matrix) / residual_scale;
  }
  const Spectrum spectrum = problem_.spectrum(*local);
  if (!spectrum.values().allFinite() || !spectrum.is_reliable()) return std::nullopt;
  if (kind_ == PointKind::hopf) return pair_near(spectrum, critical).sum / (2 * residual_scale);
  const std::complex<double> nearest = nearest_first(spectrum, critical).front();
  return spectrum.kind_of(nearest) == kind_ ? std::optional(std::abs(nearest) - 1) : std::nullopt;
}

std::optional<ContinuationProblem::Linearisation> CurveEquations::at(const Vector& u, const Orbit& orbit) const {
  std::optional<ContinuationProblem::Linearisation> local = problem_.at(u, orbit);
  const std::optional<double> value = test(local);
  if (!value) return std::nullopt;
  Vector gradient(u.size());
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    const auto [back, ahead] = problem_.difference_steps(u, i);
    const std::optional<double> low = test(problem_.beside(u, *local, -back * Vector::Unit(u.size(), i)));
    const std::optional<double> high = test(problem_.beside(u, *local, ahead * Vector::Unit(u.size(), i)));
    if (!low || !high) return std::nullopt;
    gradient[i] = (*high - *low) / (back + ahead);
  }
  local->add_equation(*value, gradient);
  return local;
}

class CurveFollower final : public Follower {
 public:
  CurveFollower(const DiagramSpace& space, const BranchStart& given)
      : Follower(space, given),
        equations_(problem(), branch.curve, given.origin.critical),
        arclength_(equations_.arclength()) {}

  Recogniser begin() override;
  void follow(const std::function<bool()>& is_wanted) override;

 private:
  [[nodiscard]] bool starts_at_double_zero() const { return start().origin.kind == PointKind::bogdanov_takens; }
  std::optional<CurvePoint> first_point();
  BranchEnd follow_from(CurvePoint from, const std::function<bool()>& is_wanted);
  std::optional<BranchEnd> take(const CurvePoint& from, const CurvePoint& to);
  void add(const CurvePoint& point);
  std::optional<ClassifiedPoint> cusp_between(const CurvePoint& from, const CurvePoint& to);
  std::optional<ClassifiedPoint> double_zero_between(const CurvePoint& from, const CurvePoint& to,
                                                     const std::function<double(const CurvePoint&)>& test);
  bool is_vanishing_cycle(double amplitude);

  CurveEquations equations_;
  Arclength arclength_;
};

Follower::Recogniser CurveFollower::begin() {
  return [&space = context.space, &given = start(),
          phases = context.phases_at(branch.cycle, start().origin)](const TracedBranch& known) {
    if (known.cycle == 0) return known.passes_outline(given.origin.outline, {});
    ContinuationContext own(space, *given.system);
    const CurveEquations equations(own.problem(known.cycle), known.curve, given.origin.critical);
    const Arclength arclength = equations.arclength();
    return std::ranges::any_of(phases, [&](const Vector& u) { return known.passes(arclength, u); });
  };
}

std::optional<CurvePoint> CurveFollower::first_point() {
  const ClassifiedPoint& origin = start().origin;
  const auto held = static_cast<Eigen::Index>(1 - context.space.lines[branch.line].varied);
  Vector normal = Vector::Unit(origin.u.size(), problem().unknowns() + held);
  if (starts_at_double_zero()) {
    const std::optional<ContinuationProblem::Linearisation> local = equations_.at(origin.u);
    if (!local) return std::nullopt;
    normal = basis_of(local->jacobian.transpose()).columns.rightCols(1);
  }
  return arclength_.corrected(origin.u, normal, Arclength::start_correction, origin.orbit);
}

void CurveFollower::follow(const std::function<bool()>& is_wanted) {
  std::optional<CurvePoint> first = first_point();
  if (!first) {
    return branch.notes.push_back(fmt::format("{} was lost where it starts, at {}", branch.name(),
                                              context.space.place_of(start().origin.reported)));
  }
  if (starts_at_double_zero()) {
    ClassifiedPoint origin = start().origin;
    origin.is_located = false;
    origin.tangent = first->tangent;
    branch.add(std::move(origin));
  } else {
    add(*first);
  }
  // On the other side of a Bogdanov-Takens point, the pair of a Hopf curve is real.
  if (starts_at_double_zero() && branch.curve == PointKind::hopf) {
    constexpr double probe_length = 1e-4;
    const auto ahead = problem().at(first->u + probe_length * first->tangent);
    if (ahead && pair_near(problem().spectrum(*ahead), 0).product < 0) first->tangent = -first->tangent;
    branch.points.back().tangent = first->tangent;
    branch.ends[0].reason = BranchEnd::bogdanov_takens;
    branch.ends[1].reason = follow_from(*first, is_wanted);
    return;
  }
  branch.ends[1].reason = follow_from(*first, is_wanted);
  if (branch.ends[1].reason == BranchEnd::closed) {
    branch.ends[0].reason = BranchEnd::closed;
    return;
  }
  branch.reverse();
  first->tangent = -first->tangent;
  equations_.critical = start().origin.critical;
  branch.ends[1].reason = follow_from(*first, is_wanted);
}

void CurveFollower::add(const CurvePoint& point) {
  ClassifiedPoint classified{point, branch.curve};
  if (branch.curve != PointKind::fold) {
    classified.critical = nearest_first(point.spectrum, equations_.critical).front();
    classified.multiplicity = start().origin.multiplicity;
  }
  branch.add(context.described(branch.cycle, std::move(classified)));
}

/// Whether it is a limit cycle that has shrunk below this amplitude.
bool CurveFollower::is_vanishing_cycle(double amplitude) {
  const std::size_t count = branch.points.size();
  return branch.cycle == 0 && count > 1 &&
         context.space.amplitude(branch.points[count - 1].outline) <
             std::min(amplitude, context.space.amplitude(branch.points[count - 2].outline));
}

BranchEnd CurveFollower::follow_from(CurvePoint from, const std::function<bool()>& is_wanted) {
  // Where a pair of multipliers turns real, the test is not smooth. The curve stops just short of that, when their
  // imaginary part has fallen to this share of its first value.
  constexpr double least_frequency_share = 0.02;
  // The critical eigenvalue is recognised as the nearest to that of the last point, so it must not move far in a step.
  constexpr double longest_curve_step = Arclength::longest_step / 2;
  // Towards a homoclinic orbit each step costs more, while the parameters hardly move.
  constexpr double most_period_growth = 50;
  const double first_frequency = std::abs(equations_.critical.imag());
  double length = Arclength::first_step;
  while (!arclength_.is_leaving_range(from)) {
    if (!is_wanted()) return BranchEnd::unfinished;
    Arclength::prepare_step(problem(), from);
    if (branch.curve != PointKind::fold)
      equations_.critical = nearest_first(from.spectrum, equations_.critical).front();
    if (branch.curve == PointKind::torus &&
        std::abs(equations_.critical.imag()) < least_frequency_share * first_frequency)
      return BranchEnd::resonance;
    // A fold of cycles ends on a degenerate Hopf point, where its equations are singular.
    if (is_vanishing_cycle(longest_curve_step)) return BranchEnd::hopf;
    length = std::min(length, longest_curve_step);
    std::optional<CurvePoint> to = arclength_.next(from, length);
    // The corrector may fail a step before that.
    if (!to && is_vanishing_cycle(2 * longest_curve_step)) return BranchEnd::hopf;
    if (!to || branch.points.size() > TracedBranch::most_points) return BranchEnd::lost;
    if (const std::optional<BranchEnd> end = take(from, *to)) return *end;
    if (branch.cycle == 0 && period_growth(branch) > most_period_growth) return BranchEnd::infinite_period;
    from = *std::move(to);
  }
  return BranchEnd::range;
}

/// Adds the step to the curve, and says why the curve ends with it, if it does.
std::optional<BranchEnd> CurveFollower::take(const CurvePoint& from, const CurvePoint& to) {
  const bool leaves_double_zero = starts_at_double_zero() &&
                                  (from.u - start().origin.u).norm() < Arclength::start_correction &&
                                  branch.points.back().kind == PointKind::bogdanov_takens;
  std::vector<std::optional<ClassifiedPoint>> found;
  if (branch.curve == PointKind::fold) found.push_back(cusp_between(from, to));
  if (branch.curve == PointKind::fold && !problem().has_multipliers() && to.spectrum.size() > 1 && !leaves_double_zero)
    found.push_back(double_zero_between(from, to, [](const CurvePoint& at) { return second_zero_test(at.spectrum); }));
  const auto product = [&](const CurvePoint& at) { return pair_near(at.spectrum, equations_.critical).product; };
  const bool turns_real = branch.curve == PointKind::hopf && product(to) <= 0;
  if (turns_real && !leaves_double_zero) found.push_back(double_zero_between(from, to, product));
  std::erase_if(found, [&](const auto& point) { return !point || !context.is_allowed(branch.cycle, point->u); });
  std::ranges::stable_sort(found, {}, [&](const auto& point) { return (point->u - from.u).norm(); });
  for (std::optional<ClassifiedPoint>& point : found) {
    point->is_located = true;
    branch.add(context.described(branch.cycle, *std::move(point)));
  }
  if (turns_real && !found.empty()) return BranchEnd::bogdanov_takens;
  if (!context.is_allowed(branch.cycle, to.u)) return BranchEnd::zero;
  if (turns_real) return BranchEnd::resonance;
  if (context.is_unbounded(branch.cycle, to.u)) return BranchEnd::unbounded;
  const bool closes =
      branch.points.size() > TracedBranch::points_near_start && arclength_.passes(from, to, branch.points.front().u);
  add(to);
  return closes ? std::optional(BranchEnd::closed) : std::nullopt;
}

// At a cusp the curve goes on in the states, but stands still and turns back in the parameters.
std::optional<ClassifiedPoint> CurveFollower::cusp_between(const CurvePoint& from, const CurvePoint& to) {
  // At a cusp the tangent's whole part in the parameters vanishes. If more than this share of its change over the step
  // is left, the curve has only made a sharp turn.
  constexpr double most_speed_left = 1e-2;
  const Vector heading = from.tangent.tail(2).normalized();
  if (heading.dot(to.tangent.tail(2)) >= 0) return std::nullopt;
  ClassifiedPoint cusp{
      arclength_.located(from, to, [&](const CurvePoint& at) { return heading.dot(at.tangent.tail(2)); }).first,
      PointKind::cusp};
  if (cusp.tangent.tail(2).norm() > most_speed_left * (from.tangent - to.tangent).tail(2).norm() || !is_solution(cusp))
    return std::nullopt;
  return cusp;
}

// At a Bogdanov-Takens point two eigenvalues are 0, and they have only one eigenvector.
std::optional<ClassifiedPoint> CurveFollower::double_zero_between(
    const CurvePoint& from, const CurvePoint& to, const std::function<double(const CurvePoint&)>& test) {
  // A double eigenvalue is known only to the square root of the error in the point. This is beside the Jacobian's size.
  constexpr double zero_eigenvalue = 1e-4;
  // With a second eigenvector, the Jacobian would have no more than this in a second direction.
  constexpr double zero_direction = 1e-7;
  if (!(test(from) * test(to) <= 0) || test(from) == 0) return std::nullopt;
  ClassifiedPoint point{arclength_.located(from, to, test).first, PointKind::bogdanov_takens};
  if (!context.is_allowed(branch.cycle, point.u)) return std::nullopt;
  const Dense jacobian = problem().restricted(point.local);
  const double size = std::max(jacobian.norm(), problem().restricted(from.local).norm());
  if (basis_of(jacobian).sizes[jacobian.rows() - 2] < zero_direction * size) return std::nullopt;
  if (is_solution(point) && is_smooth_between(problem(), from.u, to.u) &&
      std::abs(nearest_first(point.spectrum, 0)[1]) < zero_eigenvalue * size)
    return point;
  branch.notes.push_back(fmt::format(
      "{} may have a Bogdanov-Takens point near {}. It is not listed, because no point there satisfies the conditions "
      "of one",
      branch.name(), context.space.place_of(context.described(branch.cycle, point).reported)));
  return std::nullopt;
}

}  // namespace

std::unique_ptr<Follower> curve_follower(const DiagramSpace& space, const BranchStart& start) {
  return std::make_unique<CurveFollower>(space, start);
}

}  // namespace archipel
