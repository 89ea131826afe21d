#include "analysis/continuation/curves.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/analysis.hpp"
#include "analysis/continuation/orbits.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {

std::complex<double> Curves::nearest_critical(const Spectrum& spectrum) const {
  Eigen::Index nearest = 0;
  (spectrum.values().array() - critical_).abs().minCoeff(&nearest);
  return spectrum.values()[nearest];
}

/// It is 0 on the curve. Nothing comes back where the critical eigenvalue has changed its kind.
std::optional<double> Curves::test(const ContinuationProblem& problem,
                                   const ContinuationProblem::Linearisation& local) const {
  const double residual_scale = problem.has_multipliers() ? 1 : problem.scaling.residual_scale({});
  if (kind_ == PointKind::fold) {
    Dense matrix = problem.restricted(local);
    if (problem.has_multipliers()) matrix.diagonal().array() -= 1;
    return signed_distance_to_singular(matrix) / residual_scale;
  }
  const Spectrum spectrum = problem.spectrum(local);
  const std::complex<double> critical = nearest_critical(spectrum);
  if (spectrum.kind_of(critical) != kind_) return std::nullopt;
  return problem.has_multipliers() ? std::abs(critical) - 1 : critical.real() / residual_scale;
}

Arclength Curves::arclength_of(const ContinuationProblem& problem) const {
  const auto test_at = [this, &problem](const Vector& u) {
    const std::optional<ContinuationProblem::Linearisation> local = problem.at(u, false);
    return local ? test(problem, *local) : std::nullopt;
  };
  return {problem, [this, &problem, test_at](const Vector& u) -> std::optional<ContinuationProblem::Linearisation> {
            std::optional<ContinuationProblem::Linearisation> local = problem.at(u);
            const std::optional<double> value = local ? test(problem, *local) : std::nullopt;
            if (!value) return std::nullopt;
            Vector gradient(u.size());
            for (Eigen::Index i = 0; i < u.size(); ++i) {
              const auto [back, ahead] = problem.difference_steps(u, i);
              const std::optional<double> low = test_at(u - back * Vector::Unit(u.size(), i));
              const std::optional<double> high = test_at(u + ahead * Vector::Unit(u.size(), i));
              if (!low || !high) return std::nullopt;
              gradient[i] = (*high - *low) / (back + ahead);
            }
            local->add_equation(*value, gradient);
            return local;
          }};
}

bool Curves::is_known(const Diagram::SpecialPoint& special) {
  const ContinuationProblem& problem = context_.problem(special.cycle);
  const Arclength arclength = arclength_of(problem);
  const MappingInputs inputs = problem.inputs(special.point.u);
  const std::vector<Vector> phases =
      phases_of(context_.system, context_.scaling, problem.states(special.point.u), inputs.parameters, special.cycle);
  // A limit cycle may start anywhere on its orbit, so only its period and the two parameters are compared.
  const auto is_beside = [&](const ClassifiedPoint& point) {
    return (point.u - special.point.u).tail(3).norm() < Arclength::longest_step;
  };
  return std::ranges::any_of(branches, [&](const TracedBranch& traced) {
    if (traced.cycle != special.cycle || traced.points.front().kind != kind_) return false;
    if (traced.cycle == 0) return std::ranges::any_of(traced.points, is_beside);
    return std::ranges::any_of(phases,
                               [&](const Vector& x) { return traced.passes(arclength, problem.point(x, inputs)); });
  });
}

// At a cusp the curve goes on in the states, but stands still and turns back in the parameters.
void Curves::look_for_cusp(TracedBranch& traced, const Arclength& arclength, const CurvePoint& from,
                           const CurvePoint& to) {
  // At a cusp the tangent's whole part in the parameters vanishes. If more than this share of its change over the step
  // is
  // left, the curve has only made a sharp turn.
  constexpr double most_speed_left = 1e-2;
  // The zero of a tangent, which rests on differences, is located less accurately than that of an eigenvalue.
  constexpr double same_cusp = 1e-4;
  const Vector heading = from.tangent.tail(2).normalized();
  if (kind_ != PointKind::fold || heading.dot(to.tangent.tail(2)) >= 0) return;
  const ClassifiedPoint cusp{
      arclength.located(from, to, [&](const CurvePoint& at) { return heading.dot(at.tangent.tail(2)); }).first,
      PointKind::cusp};
  if (cusp.tangent.tail(2).norm() > most_speed_left * (from.tangent - to.tangent).tail(2).norm() ||
      !context_.scaling.is_allowed(context_.problem(traced.cycle).states(cusp.u), TracedBranch::negative_slack))
    return;
  traced.add(cusp);
  const auto is_same = [&](const Diagram::SpecialPoint& known) {
    return known.cycle == traced.cycle && (known.point.u - cusp.u).norm() < same_cusp;
  };
  if (std::ranges::none_of(cusps, is_same)) cusps.push_back({traced.cycle, cusp});
}

bool Curves::follow(TracedBranch& traced, CurvePoint from) {
  // Where the pair turns real, as at a Bogdanov-Takens point, the test is not smooth. The curve stops just short of
  // that, when the frequency has fallen to this share of its first value.
  constexpr double least_frequency_share = 0.02;
  // The critical eigenvalue is recognised as the nearest to that of the last point, so it must not move far in a step.
  constexpr double longest_curve_step = Arclength::longest_step / 2;
  ContinuationProblem& problem = context_.problem(traced.cycle);
  const Arclength arclength = arclength_of(problem);
  const std::string what = fmt::format("a {}{} curve", point_kind_names.at(static_cast<std::size_t>(kind_)),
                                       kind_ == PointKind::flip ? " (period doubling)" : "");
  const double first_frequency = std::abs(critical_.imag());
  double length = Arclength::first_step;
  while (!arclength.is_leaving_range(from)) {
    Arclength::prepare_step(problem, from);
    if (kind_ != PointKind::fold) critical_ = nearest_critical(from.spectrum);
    if (std::abs(critical_.imag()) < least_frequency_share * first_frequency &&
        (kind_ == PointKind::hopf || kind_ == PointKind::torus)) {
      context_.note_end(traced, what, "ends where its complex pair of eigenvalues becomes real, approximately");
      break;
    }
    length = std::min(length, longest_curve_step);
    std::optional<CurvePoint> to = arclength.next(from, length);
    if (!to || traced.points.size() > TracedBranch::most_points) {
      context_.mark_lost(traced, what);
      break;
    }
    look_for_cusp(traced, arclength, from, *to);
    if (!context_.scaling.is_allowed(problem.states(to->u), TracedBranch::negative_slack) ||
        context_.is_unbounded(traced, to->u, what))
      break;
    const bool closes =
        traced.points.size() > TracedBranch::points_near_start && arclength.passes(from, *to, traced.points.front().u);
    traced.add({*to, kind_});
    if (closes) return true;
    from = *std::move(to);
  }
  return false;
}

void Curves::explore(const Diagram::SpecialPoint& special) {
  const auto& [cycle, point] = special;
  kind_ = point.kind;
  critical_ = point.critical;
  // Folds that coincide have no single curve, and nor has a branch point.
  if (kind_ == PointKind::branch || (kind_ == PointKind::fold && point.multiplicity > 1) ||
      context_.is_full(branches.size()) || is_known(special))
    return;
  ContinuationProblem& problem = context_.problem(cycle);
  if (problem.is_limit_cycle()) problem.anchor(point.u, point.local.velocity);
  const Arclength arclength = arclength_of(problem);
  std::optional<CurvePoint> start =
      arclength.corrected(point.u, point.local.jacobian.bottomRows(1).transpose(), Arclength::start_correction);
  TracedBranch& traced = branches.emplace_back(TracedBranch{cycle});
  traced.add({start.value_or(point), kind_});
  if (!start) return context_.mark_lost(traced, "a curve");
  if (follow(traced, *start)) return;
  traced.reverse();
  start->tangent = -start->tangent;
  critical_ = point.critical;
  follow(traced, *start);
}

}  // namespace archipel
