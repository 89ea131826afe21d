#include "analysis/continuation/diagram.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/continuation/crossings.hpp"
#include "analysis/continuation/orbits.hpp"

namespace archipel {
namespace {

/// What half of a doubled cycle does to the state. It changes sign where the cycle falls back onto the undoubled one.
Vector half_way_change(const ContinuationProblem& problem, const Vector& u) {
  MappingInputs half = problem.inputs(u);
  half.duration /= 2;
  const Vector x = problem.states(u);
  const std::optional<System::Image> image = problem.system.image(x, half);
  return image ? Vector((image->value - x).cwiseQuotient(problem.scaling.scale)) : Vector::Zero(x.size());
}

/// A point that fell very near a branch point has an unsure tangent, and the way that led to it is a better guide. This
/// jumps ahead along the secant from `before`, and leaves `length` at the last jump tried. `varied` is the position in
/// u of the parameter that moves.
std::optional<CurvePoint> secant_step(const Arclength& arclength, const CurvePoint& before, const CurvePoint& from,
                                      Eigen::Index varied, double& length) {
  // The jumps grow until one clears the region where the corrector fails, but stay well below a full step.
  constexpr double shortest_jump = 1e-4;
  constexpr double longest_jump = 1e-2;
  constexpr double jump_growth = 4;
  // The direction of a shorter secant is mostly the error of its two points.
  constexpr double shortest_secant = 1e-6;
  // With a larger correction, or a turn of more than about 37 degrees, the jump has landed on the crossing branch.
  constexpr double most_correction = 0.5;
  constexpr double least_cosine = 0.8;
  const Vector heading =
      (before.u - from.u).norm() > shortest_secant ? Vector((from.u - before.u).normalized()) : from.tangent;
  for (double jump = shortest_jump; jump < longest_jump; jump *= jump_growth) {
    length = jump;
    std::optional<CurvePoint> to = arclength.corrected(from.u + jump * heading, heading, most_correction * jump);
    if (!to) continue;
    const bool is_outside_range = std::abs(to->u[varied] - 0.5) > 0.5;
    if (to->tangent.dot(heading) < least_cosine || is_outside_range) continue;
    return to;
  }
  return std::nullopt;
}

}  // namespace

Diagram::Diagram(ContinuationContext& context, std::size_t varied, std::vector<double> shares)
    : context_(context), varied_(varied), shares_(std::move(shares)) {}

Arclength Diagram::arclength_of(const ContinuationProblem& problem) const {
  return {problem, [this, &problem](const Vector& u) {
            std::optional<ContinuationProblem::Linearisation> local = problem.at(u);
            if (!local || shares_.size() == 1) return local;
            const Eigen::Index held = problem.unknowns() + static_cast<Eigen::Index>(1 - varied_);
            local->add_equation(u[held] - shares_[1 - varied_], Vector::Unit(u.size(), held));
            return local;
          }};
}

// A cycle may have been met at another of its phases. Limit cycles are told apart by their periods and extremes.
bool Diagram::is_known(std::size_t cycle, const Vector& u) {
  // The known point and the new orbit may be a step apart along the branch, so the extremes are given room for that.
  constexpr double extremes_slack = 2 * Arclength::longest_step;
  // A step is extended by this share at each end, so that error cannot make a cycle fall between two steps.
  constexpr double overlap = 0.01;
  // The period is interpolated linearly, so it may be off by a share of its change over the step. The absolute part
  // serves where it hardly changes.
  constexpr double relative_period_error = 0.3;
  constexpr double absolute_period_error = 1e-5;
  const ContinuationProblem& problem = context_.problem(cycle);
  const Arclength arclength = arclength_of(problem);
  const MappingInputs inputs = problem.inputs(u);
  std::vector<Vector> phases;
  for (const Vector& x : phases_of(context_.system, context_.scaling, problem.states(u), inputs.parameters, cycle))
    phases.push_back(problem.point(x, inputs));
  if (phases.size() < cycle) return true;
  const Eigen::Index count = context_.sizes.size();
  const std::optional<System::Image> orbit =
      cycle == 0 ? context_.system.image(problem.states(u), inputs, true) : std::nullopt;
  const auto is_within_extremes = [&](const ClassifiedPoint& point) {
    const auto lies_beyond = [&](const Vector& extreme, double side) {
      return (side * (point.u - problem.point(extreme, inputs)).head(count)).maxCoeff() > extremes_slack;
    };
    return !orbit || !(lies_beyond(orbit->measures.head(count), -1) || lies_beyond(orbit->measures.tail(count), 1));
  };
  const auto has_period = [&](const ClassifiedPoint& a, const ClassifiedPoint& b) {
    const Eigen::Index period = problem.unknowns() - 1;
    const double share =
        (u[position(problem)] - a.u[position(problem)]) / (b.u[position(problem)] - a.u[position(problem)]);
    return share >= -overlap && share <= 1 + overlap && is_within_extremes(a) &&
           std::abs(std::lerp(a.u[period], b.u[period], share) - u[period]) <=
               relative_period_error * std::abs(b.u[period] - a.u[period]) + absolute_period_error;
  };
  return std::ranges::any_of(branches, [&](const TracedBranch& traced) {
    if (traced.cycle != cycle) return false;
    if (cycle == 0) return std::ranges::adjacent_find(traced.points, has_period) != traced.points.end();
    return std::ranges::any_of(phases, [&](const Vector& phase) { return traced.passes(arclength, phase); });
  });
}

void Diagram::note_special(std::size_t cycle, const ClassifiedPoint& point) {
  // One special point is located again from each branch through it, with an error each time. Where a branch turns, its
  // states are less well determined than its parameter.
  constexpr double same_parameter = 1e-6;
  constexpr double same_point = 2e-5;
  const ContinuationProblem& problem = context_.problem(cycle);
  const MappingInputs inputs = problem.inputs(point.u);
  const std::vector<Vector> phases =
      phases_of(context_.system, context_.scaling, problem.states(point.u), inputs.parameters, cycle);
  const auto is_same = [&](const SpecialPoint& known) {
    const ContinuationProblem& other = context_.problem(known.cycle);
    if (std::abs(known.point.u[position(other)] - point.u[position(problem)]) > same_parameter ||
        (known.cycle == 0) != (cycle == 0))
      return false;
    if (cycle == 0) return known.point.kind == point.kind;
    const bool alike = known.point.kind == point.kind || known.point.kind == PointKind::branch ||
                       point.kind == PointKind::branch || known.cycle != cycle;
    return alike && std::ranges::any_of(phases, [&](const Vector& x) {
             return (other.point(x, inputs) - known.point.u).norm() < same_point;
           });
  };
  if (std::ranges::any_of(specials, is_same)) return;
  specials.push_back({cycle, point});
  std::ranges::move(branch_starts_at(cycle, point), std::back_inserter(waiting_));
}

/// Whether the branch ends before this step does, as a cycle that shrinks onto a simpler solution.
bool Diagram::has_ended(TracedBranch& traced, const CurvePoint& from, const CurvePoint& to) {
  const ContinuationProblem& problem = context_.problem(traced.cycle);
  if (traced.cycle == 0) {
    // Speed times period is about the orbit's length over the scale. One that shrinks below this is at its Hopf point,
    // where the equations of a cycle are singular.
    constexpr double shortest_orbit = 1e-3;
    const Vector before = from.local.velocity.cwiseQuotient(context_.scaling.scale);
    const Vector after = to.local.velocity.cwiseQuotient(context_.scaling.scale);
    if (before.dot(after) < 0 ||
        (after.norm() < before.norm() && after.norm() * problem.inputs(to.u).duration < shortest_orbit))
      return true;
  }
  const bool is_doubled = traced.cycle == 0 ? traced.points.front().doublings > 0 : traced.cycle % 2 == 0;
  return is_doubled && half_way_change(problem, from.u).dot(half_way_change(problem, to.u)) < 0;
}

/// Adds the step to the branch, and says whether the branch goes on.
bool Diagram::take_step(TracedBranch& traced, const Arclength& arclength, const CurvePoint& from,
                        const CurvePoint& to) {
  const ContinuationProblem& problem = context_.problem(traced.cycle);
  const auto is_allowed = [&](const CurvePoint& at) {
    return context_.scaling.is_allowed(problem.states(at.u), TracedBranch::negative_slack);
  };
  if (has_ended(traced, from, to)) return false;
  for (ClassifiedPoint& point : crossings_between(arclength, from, to, position(problem))) {
    if (!is_allowed(point)) break;
    point.doublings = traced.points.front().doublings;
    note_special(traced.cycle, point);
    traced.add(std::move(point));
  }
  if (!is_allowed(to)) {
    const Vector x = problem.states(to.u);
    Eigen::Index lowest = 0;
    Vector::NullaryExpr(x.size(), [&](Eigen::Index i) {
      return context_.system.study.is_signed(i) ? 0 : x[i] / context_.scaling.scale[i];
    }).minCoeff(&lowest);
    // If the last point is this near 0, as a branch point there is, the branch needs no other end.
    constexpr double at_zero = 1e-6;
    if (traced.points.back().u[lowest] > at_zero)
      traced.add({arclength.located(from, to, [&](const CurvePoint& at) { return at.u[lowest]; }).first});
    return false;
  }
  const bool closes =
      traced.points.size() > TracedBranch::points_near_start && arclength.passes(from, to, traced.points[1].u);
  traced.add({to});
  return !closes && !arclength.is_leaving_range(to);
}

void Diagram::follow(TracedBranch& traced, CurvePoint from, double length) {
  // Towards a homoclinic orbit the period grows without end, and each step costs more while the parameter hardly moves.
  constexpr double most_period_growth = 50;
  // A multiplier magnifies the error of the period map. Past this, too few digits are left for the corrector.
  constexpr double largest_multiplier = 1e6;
  ContinuationProblem& problem = context_.problem(traced.cycle);
  const Arclength arclength = arclength_of(problem);
  const double first_period = problem.inputs(from.u).duration;
  std::optional<CurvePoint> before;
  for (bool goes_on = !arclength.is_leaving_range(from); goes_on;) {
    Arclength::prepare_step(problem, from);
    std::optional<CurvePoint> to = arclength.next(
        from, length, [&](const CurvePoint& trial) { return before && may_hide_crossing(*before, from, trial); });
    if (!to && before) to = secant_step(arclength, *before, from, position(problem), length);
    if (!to || traced.points.size() > TracedBranch::most_points) return context_.mark_lost(traced, "a branch");
    goes_on = take_step(traced, arclength, from, *to);
    before = std::exchange(from, *std::move(to));
    if (context_.is_unbounded(traced, from.u, "a branch")) return;
    if (problem.is_limit_cycle() && problem.inputs(from.u).duration > most_period_growth * first_period)
      return context_.note_end(traced, "a branch", "has a period that grows without bound, so the continuation stops");
    if (problem.has_multipliers() && from.spectrum.size() > 0 && from.spectrum.growth(0) > largest_multiplier)
      return context_.note_end(traced, "a branch", "is too unstable to follow further (a multiplier is very large)");
  }
}

// The first step is short enough that the multiplier which has just crossed is still near where it did.
void Diagram::switch_branch(const BranchStart& start) {
  // The first length clears the region where the equations are nearly singular. Where several eigenvalues cross at
  // once,
  // the equations tell the new branches apart only further out.
  constexpr double simple_length = 3e-4;
  constexpr double multiple_length = 1e-2;
  // After a failure the step is cut, down to where its end could not be told from the special point.
  constexpr double length_divisor = 10;
  constexpr double shortest_length = 1e-6;
  // The direction has only the states right, so the correction may be far longer than the step, up to two full steps.
  constexpr double correction_factor = 100;
  constexpr double most_correction = 0.05;
  // A doubled cycle starts with a multiplier 1. If none is near that, the step may have passed the next doubling and is
  // cut, unless it is very short already.
  constexpr double most_multiplier_change = 0.1;
  constexpr double trusted_length = 1e-5;
  const auto& [cycle, origin, direction] = start;
  ContinuationProblem& problem = context_.problem(cycle);
  const Arclength arclength = arclength_of(problem);
  if (problem.is_limit_cycle()) problem.anchor(origin.u, origin.local.velocity);
  const double first_length = origin.multiplicity > 1 ? multiple_length : simple_length;
  for (double length = first_length; length > shortest_length; length /= length_divisor) {
    const std::optional<CurvePoint> first = arclength.corrected(origin.u + length * direction, direction,
                                                                std::min(correction_factor * length, most_correction));
    if (!first || (origin.kind == PointKind::flip && length > trusted_length &&
                   (first->spectrum.values().array() - 1.0).abs().minCoeff() > most_multiplier_change))
      continue;
    const double share = first->u[position(problem)];
    if (share < 0 || share > 1 || !context_.scaling.is_allowed(problem.states(first->u)) || is_known(cycle, first->u))
      return;
    TracedBranch& traced = branches.emplace_back(TracedBranch{cycle});
    traced.add(origin);
    traced.points.back().tangent = (first->u - origin.u).normalized();
    traced.add({*first});
    follow(traced, *first, length);
    return;
  }
  if (origin.multiplicity > 1) return;  // Then most directions lead nowhere.
  TracedBranch unfollowed{cycle, {origin}};
  context_.note_end(unfollowed, "a new branch", "was lost where it starts,");
}

void Diagram::explore(const Vector& x, const MappingInputs& inputs, std::size_t cycle) {
  ContinuationProblem& problem = context_.problem(cycle);
  const Vector u = problem.point(x, inputs);
  if (context_.is_full(branches.size()) || is_known(cycle, u)) return;
  if (problem.is_limit_cycle()) problem.anchor(u, context_.system.image(x, {inputs.parameters}).value().value);
  std::optional<CurvePoint> start =
      arclength_of(problem).corrected(u, Vector::Unit(u.size(), position(problem)), Arclength::start_correction);
  if (!start) return;
  TracedBranch& traced = branches.emplace_back(TracedBranch{cycle});
  traced.add({*start});
  follow(traced, *start, Arclength::first_step);
  // A closed branch has come back through a point just behind its start. That must be further behind than the error
  // within which the first step would pass it too.
  constexpr double just_behind = 1e-5;
  const bool is_closed = traced.points.size() > TracedBranch::points_near_start &&
                         traced.passes(arclength_of(problem), start->u - just_behind * start->tangent);
  if (!is_closed) {
    traced.reverse();
    start->tangent = -start->tangent;
    follow(traced, *start, Arclength::first_step);
  }
  for (; !waiting_.empty() && !context_.is_full(branches.size()); waiting_.pop_front())
    switch_branch(BranchStart(waiting_.front()));
}

}  // namespace archipel
