// Follows a branch along a line through the parameters.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/continuation/orbits.hpp"
#include "analysis/diagram/crossings.hpp"
#include "analysis/diagram/follower.hpp"
#include "analysis/diagram/long_periods.hpp"
#include "analysis/large/corners.hpp"
#include "analysis/tolerances.hpp"

namespace archipel {
namespace {

/// What half of a doubled cycle does to the state. It changes sign where the cycle falls back onto the undoubled one.
Vector half_way_change(const ContinuationProblem& problem, const CurvePoint& point) {
  const Vector x = problem.states(point.u);
  if (problem.is_large()) {
    const std::optional<System::Image> half =
        problem.system.image(x, problem.system.inputs(problem.inputs(point.u).parameters, problem.cycle / 2));
    if (half) return (half->value - x).cwiseQuotient(problem.scaling.scale);
  }
  if (point.orbit.empty()) return Vector::Zero(x.size());
  const std::optional<Dense> half = states_at(problem.system, point.orbit, problem.inputs(point.u), {0.5});
  return half ? Vector((*half - x).cwiseQuotient(problem.scaling.scale)) : Vector::Zero(x.size());
}

/// Whether the second half of a cycle repeats the first, to within the error of a point beside a flip.
bool repeats_half_way(const ContinuationProblem& problem, const CurvePoint& point) {
  constexpr double same_state = 1e-5;
  // One phase is not enough, since both halves may lie in a trough there.
  constexpr std::size_t limit_cycle_phases = 16;
  if (point.orbit.empty()) return false;
  const std::size_t phases = problem.is_limit_cycle() ? limit_cycle_phases : problem.cycle;
  std::vector<double> shares;
  for (std::size_t k = 0; k < phases; ++k) shares.push_back(static_cast<double>(k) / static_cast<double>(phases));
  const std::optional<Dense> states = states_at(problem.system, point.orbit, problem.inputs(point.u), shares);
  if (!states) return false;
  const Dense change = states->leftCols(states->cols() / 2) - states->rightCols(states->cols() / 2);
  return (change.array().colwise() / problem.scaling.scale.array()).abs().maxCoeff() < same_state;
}

bool is_real_crossing(const Crossing& crossing) {
  return crossing.point.kind == PointKind::fold || crossing.point.kind == PointKind::branch;
}

bool is_too_unstable(const ContinuationProblem& problem, const CurvePoint& point) {
  // A floating-point number holds little more.
  constexpr double largest_multiplier = 1e300;
  return problem.has_multipliers() && point.spectrum.size() > 0 &&
         std::abs(point.spectrum.values()[0]) > largest_multiplier;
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
    std::optional<CurvePoint> to = arclength.ahead_of(from, heading, jump, most_correction * jump);
    if (!to) continue;
    const bool is_outside_range = std::abs(to->u[varied] - 0.5) > 0.5;
    if (to->tangent.dot(heading) < least_cosine || is_outside_range) continue;
    return to;
  }
  return std::nullopt;
}

/// How often a closed orbit goes round the same cycle. A run that approaches it slowly may close only at a later
/// return.
int rounds_in(System& system, const ScaledResidual& scaling, const ClosedOrbit& closed) {
  constexpr int most_rounds = 16;
  std::vector<double> shares;
  for (int rounds = most_rounds; rounds > 1; --rounds) shares.push_back(1.0 / rounds);
  const std::optional<Dense> states = states_at(system, closed.orbit, closed.inputs, shares);
  for (int k = 0; states && k < states->cols(); ++k) {
    if (scaling.distance(states->col(k), closed.x) < tolerances::same_solution) return most_rounds - k;
  }
  return 1;
}

/// Whether so many of the last steps have together covered less than a tenth of a full one.
bool is_crawling(const TracedBranch& branch, std::size_t steps) {
  constexpr double least_way = Arclength::longest_step / 10;
  const std::size_t count = branch.points.size();
  if (count <= steps) return false;
  double way = 0;
  for (std::size_t i = count - steps; i < count && way < least_way; ++i)
    way += (branch.points[i].outline - branch.points[i - 1].outline).norm();
  return way < least_way;
}

Arclength arclength_on(const ParameterLine& line, const ContinuationProblem& problem) {
  return {problem, [&line, &problem](const Vector& u, const Orbit& orbit) {
            std::optional<ContinuationProblem::Linearisation> local = problem.at(u, orbit);
            if (!local || line.shares.size() == 1) return local;
            const Eigen::Index held = problem.unknowns() + static_cast<Eigen::Index>(1 - line.varied);
            local->add_equation(u[held] - line.shares[1 - line.varied], Vector::Unit(u.size(), held));
            return local;
          }};
}

BranchEnd end_at(PointKind kind) {
  if (kind == PointKind::branch) return BranchEnd::branch;
  return kind == PointKind::hopf ? BranchEnd::hopf : BranchEnd::flip;
}

/// What a branch is recognised by.
struct Fingerprint {
  const DiagramSpace& space;
  const BranchStart& start;
  std::vector<Vector> phases;  ///< Of its first point. A cycle may have been met at any of them.
  Vector outline;              ///< Of a limit cycle, in place of those.
  bool is_stable;

  bool operator()(const TracedBranch& known) const {
    const ClassifiedPoint& origin = start.origin;
    const bool has_origin = start.way == BranchStart::Way::bifurcation;
    for (std::size_t end = 0; end < known.ends.size(); ++end) {
      if (has_origin && origin.multiplicity == 1 && known.ends.at(end).reason == end_at(origin.kind) &&
          known.stops_short_of(end, origin.outline))
        return true;
    }
    if (known.cycle == 0)
      return &known != start.parent && known.passes_outline(outline, has_origin ? outline - origin.outline : Vector());
    ContinuationContext context(space, *start.system);
    const Arclength arclength = arclength_on(space.lines[known.line], context.problem(known.cycle));
    const bool may_cut_corners = is_large(space.study) && is_stable;
    return std::ranges::any_of(phases, [&](const Vector& u) {
      return (may_cut_corners && known.brackets_stable(u)) || known.passes(arclength, u);
    });
  }
};

class BranchFollower final : public Follower {
 public:
  BranchFollower(const DiagramSpace& space, const BranchStart& given)
      : Follower(space, given),
        arclength_(arclength_on(space.lines[branch.line], problem())),
        varied_(problem().unknowns() + static_cast<Eigen::Index>(space.lines[branch.line].varied)) {}

  Recogniser begin() override;
  void follow(const std::function<bool()>& is_wanted) override;

 private:
  struct Step {
    ClassifiedPoint to;
    Crossings crossings{};
    std::optional<BranchEnd> collapse{};  ///< The cycle has shrunk onto a simpler solution within the step.
  };

  Recogniser begin_at_solution();
  Recogniser begin_at_bifurcation();
  Recogniser recogniser_at(const CurvePoint& point);
  void follow_from(CurvePoint from, double length, const std::function<bool()>& is_wanted);
  std::optional<Step> next_step(const std::optional<CurvePoint>& before, const CurvePoint& from, double& length);
  std::optional<BranchEnd> collapse_between(const CurvePoint& from, const ClassifiedPoint& to);
  [[nodiscard]] bool may_be_doubled() const;
  bool touches_flip(const Crossings& crossings);
  void sift(Crossings& crossings);
  void add_crossings(Step& step);
  std::optional<BranchEnd> take(const CurvePoint& from, Step step);
  void end_at_zero(const CurvePoint& from, const CurvePoint& to);
  std::optional<BranchEnd> end_by_size(const CurvePoint& last);
  BranchEnd end_without_step(const CurvePoint& last);
  double gap_to_collapse(BranchEnd onto);
  /// A growth that is nearer to 0 than this is still that of the bifurcation at which the branch began.
  double neutral_growth();

  Arclength arclength_;
  Eigen::Index varied_;  ///< The position in u of the parameter that moves.
  std::optional<CurvePoint> first_;
  double first_length_ = Arclength::first_step;
  std::string trouble_;      ///< Why there is no first point, if that needs a note.
  bool is_newborn_ = false;  ///< It began at a bifurcation, and has had a neutral eigenvalue ever since.
  bool has_been_faint_ = false;

  std::size_t unverified_ = 0;
};

Follower::Recogniser BranchFollower::recogniser_at(const CurvePoint& point) {
  Fingerprint print{
      context.space, start(), {}, {}, point.spectrum.size() > 0 && point.spectrum.stability() == Stability::stable};
  if (branch.cycle == 0) {
    print.outline = context.described(0, {point}).outline;
    return print;
  }
  print.phases = context.phases_at(branch.cycle, point);
  // Deep in a cascade, the halves of a cycle that has just doubled may be too close to be told apart.
  const bool has_just_doubled = start().way == BranchStart::Way::bifurcation && start().origin.kind == PointKind::flip;
  return print.phases.size() < branch.cycle && !has_just_doubled ? Recogniser() : print;
}

Follower::Recogniser BranchFollower::begin_at_solution() {
  // A guess lies where a cycle has shrunk almost to nothing, which is within a step of the simpler solution.
  constexpr double guess_correction = Arclength::longest_step;
  Vector x = start().x;
  MappingInputs inputs = start().inputs;
  Orbit nodes;
  if (start().way == BranchStart::Way::simulation) {
    const std::optional<ClosedOrbit> orbit = settled_orbit(context.system, context.space.scaling, x, inputs.parameters);
    if (!orbit || orbit->spectrum.growth(0) >= -tolerances::neutral_orbit) return {};
    x = orbit->x;
    inputs = orbit->inputs;
    const int rounds = rounds_in(context.system, context.space.scaling, *orbit);
    inputs.duration /= rounds;
    if (rounds == 1) nodes = orbit->orbit;
  }
  const Vector u = problem().point(x, inputs);
  // Such a point stands for a limit of the equations, as (0, 0) does for x/(x + y). It has no eigenvalues.
  if (!is_smooth_between(problem(), u, u)) return {};
  const bool is_guess = start().way == BranchStart::Way::guess;
  first_ = arclength_.corrected(u, Vector::Unit(u.size(), varied_),
                                is_guess ? guess_correction : Arclength::start_correction, nodes);
  if (first_ && is_too_unstable(problem(), *first_)) {
    const CurvePoint alone = *std::exchange(first_, std::nullopt);
    trouble_ = fmt::format("{} is too unstable to follow (a multiplier is very large) at {}, and is left out there",
                           branch.name(), context.space.place_of(context.described(branch.cycle, {alone}).reported));
    return recogniser_at(alone);
  }
  if (first_) return recogniser_at(*first_);
  if (is_guess) return {};
  const CurvePoint seed{u, {}, {}, {}};
  trouble_ = fmt::format("{} could not be started at {}", branch.name(),
                         context.space.place_of(context.described(branch.cycle, {seed}).reported));
  return recogniser_at(seed);
}

// The first step is short enough that the multiplier which has just crossed is still near where it did.
Follower::Recogniser BranchFollower::begin_at_bifurcation() {
  // The first length clears the region where the equations are nearly singular. Where several eigenvalues cross at
  // once, the equations tell the new branches apart only further out.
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
  const ClassifiedPoint& origin = start().origin;
  const Vector& direction = start().direction;
  for (double length = origin.multiplicity > 1 ? multiple_length : simple_length; length > shortest_length;
       length /= length_divisor) {
    const std::optional<CurvePoint> first =
        arclength_.ahead_of(origin, direction, length, std::min(correction_factor * length, most_correction));
    if (!first || (origin.kind == PointKind::flip && length > trusted_length &&
                   (first->spectrum.values().array() - 1.0).abs().minCoeff() > most_multiplier_change))
      continue;
    const double share = first->u[varied_];
    if (share < 0 || share > 1 || !context.space.scaling.is_allowed(problem().states(first->u))) return {};
    first_ = first;
    first_length_ = length;
    return recogniser_at(*first);
  }
  if (origin.multiplicity > 1) return {};  // Then most directions lead nowhere.
  trouble_ = fmt::format("{} was lost where it starts, at {}", branch.name(), context.space.place_of(origin.reported));
  return [](const TracedBranch& /*known*/) { return false; };
}

Follower::Recogniser BranchFollower::begin() {
  return start().way == BranchStart::Way::bifurcation ? begin_at_bifurcation() : begin_at_solution();
}

void BranchFollower::follow(const std::function<bool()>& is_wanted) {
  if (!first_) return branch.notes.push_back(trouble_);
  ClassifiedPoint first = context.described(branch.cycle, {*first_});
  if (start().way == BranchStart::Way::bifurcation) {
    branch.add(start().origin);
    branch.points.back().tangent = (first.u - start().origin.u).normalized();
    branch.ends[0].reason = end_at(start().origin.kind);
    branch.add(std::move(first));
    is_newborn_ = true;
    return follow_from(*first_, first_length_, is_wanted);
  }
  branch.add(std::move(first));
  follow_from(*first_, first_length_, is_wanted);
  if (branch.ends[1].reason == BranchEnd::closed) {
    branch.ends[0].reason = BranchEnd::closed;
    return;
  }
  branch.reverse();
  first_->tangent = -first_->tangent;
  follow_from(*first_, first_length_, is_wanted);
}

void BranchFollower::follow_from(CurvePoint from, double length, const std::function<bool()>& is_wanted) {
  std::optional<CurvePoint> before;
  std::optional<BranchEnd> end;
  while (!end && !arclength_.is_leaving_range(from)) {
    if (!is_wanted()) return;
    Arclength::prepare_step(problem(), from);
    std::optional<Step> step = next_step(before, from, length);
    if (!step) {
      end = end_without_step(from);
      break;
    }
    CurvePoint to = static_cast<const CurvePoint&>(step->to);
    end = take(from, *std::move(step));
    before = std::exchange(from, std::move(to));
    if (!end) end = end_by_size(from);
  }
  const bool has_collapsed = end == BranchEnd::hopf || end == BranchEnd::flip;
  branch.ends[1] = {end.value_or(BranchEnd::range), has_collapsed ? gap_to_collapse(*end) : 0};
}

// A step that leaves a doubt is halved. Where it then ends short of the cause, the next steps close in on that.
std::optional<BranchFollower::Step> BranchFollower::next_step(const std::optional<CurvePoint>& before,
                                                              const CurvePoint& from, double& length) {
  // A cycle is followed as near to the simpler solution as a new one starts from it.
  constexpr double shortest_at_collapse = 5e-4;
  // A shorter step would be within the error of its points.
  constexpr double shortest_in_doubt = 2e-7;
  const auto is_inexact = [](const Crossing& crossing) { return crossing.verdict == Verdict::inexact; };
  for (;;) {
    std::optional<CurvePoint> to = arclength_.next(
        from, length, [&](const CurvePoint& trial) { return before && may_hide_crossing(*before, from, trial); });
    const bool jumps = !to && before;
    if (jumps) to = secant_step(arclength_, *before, from, varied_, length);
    if (!to) return std::nullopt;
    const double taken = arclength_.distance(from, *to);
    if (problem().is_large()) {
      if (std::optional<CurvePoint> round = large::round_corner(problem(), arclength_, from, *to))
        to = std::move(round);
    }
    Step step{context.described(branch.cycle, {*std::move(to)})};
    step.collapse = collapse_between(from, step.to);
    if (!step.collapse && from.spectrum.is_reliable() && step.to.spectrum.is_reliable())
      step.crossings = crossings_between(problem(), arclength_, from, step.to, varied_);
    sift(step.crossings);
    if (touches_flip(step.crossings)) step.collapse = BranchEnd::flip;
    // A zero at which the equations have no derivative cannot be located, but only approached.
    const bool passes_singular_zero =
        !context.is_allowed(branch.cycle, step.to.u) && !is_smooth_between(problem(), from.u, step.to.u);
    const bool is_doubtful = passes_singular_zero || step.collapse || !step.crossings.explain_spectrum ||
                             std::ranges::any_of(step.crossings.found, is_inexact);
    if (!is_doubtful || jumps || taken < (step.collapse ? shortest_at_collapse : shortest_in_doubt)) return step;
    length = taken / 2;
  }
}

// The equations of a cycle hold on through the simpler solution, and then give the same cycles at another phase.
std::optional<BranchEnd> BranchFollower::collapse_between(const CurvePoint& from, const ClassifiedPoint& to) {
  // A step can only pass through a cycle without amplitude if those at its ends are within a few steps of having none.
  constexpr double small_amplitude = 8 * Arclength::longest_step;
  // An equilibrium solves the equations with any period, and a step may land on it. A cycle that shrinks below this
  // is so near one that the side of 1 on which its multiplier lies is noise.
  constexpr double no_amplitude = 1e-4;
  if (branch.cycle == 0) {
    const Vector& scale = context.space.scaling.scale;
    const double amplitude = context.space.amplitude(to.outline);
    const bool has_turned = from.local.velocity.cwiseQuotient(scale).dot(to.local.velocity.cwiseQuotient(scale)) < 0;
    const bool has_vanished = amplitude < std::min(no_amplitude, context.space.amplitude(branch.points.back().outline));
    if (has_vanished || (has_turned && amplitude < small_amplitude)) return BranchEnd::hopf;
  }
  if (may_be_doubled() && half_way_change(problem(), from).dot(half_way_change(problem(), to)) < 0)
    return BranchEnd::flip;
  return std::nullopt;
}

// A limit cycle that was not reached from a Hopf point may be a doubled one.
bool BranchFollower::may_be_doubled() const {
  return branch.cycle == 0 ? start().origin.kind != PointKind::hopf : branch.cycle % 2 == 0;
}

/// A doubled cycle has the multiplier 1 where it falls onto the undoubled one. Steps may close in on that point without
/// passing it, until their error makes the multiplier cross.
bool BranchFollower::touches_flip(const Crossings& crossings) {
  return may_be_doubled() && branch.points.size() > TracedBranch::points_near_start &&
         std::ranges::any_of(crossings.found, [&](const Crossing& crossing) {
           return is_real_crossing(crossing) && repeats_half_way(problem(), crossing.point);
         });
}

// What sets the cycle apart from the simpler solution falls linearly to 0 along the branch.
double BranchFollower::gap_to_collapse(BranchEnd onto) {
  // The estimate is doubled, and the error of the outlines is added.
  constexpr double safety_factor = 2;
  constexpr double outline_error = 1e-4;
  if (branch.points.size() < 2) return Arclength::longest_step;
  const auto difference = [&](const ClassifiedPoint& point) {
    return onto == BranchEnd::hopf ? context.space.amplitude(point.outline) : half_way_change(problem(), point).norm();
  };
  const ClassifiedPoint& last = branch.points.back();
  const ClassifiedPoint& earlier = branch.points[branch.points.size() - 2];
  const double left = difference(last);
  const double steps_left = left / std::abs(difference(earlier) - left);
  return std::fmin(safety_factor * steps_left * (last.outline - earlier.outline).norm() + outline_error,
                   Arclength::longest_step);
}

double BranchFollower::neutral_growth() {
  // Well above the error of a multiplier, or of an eigenvalue beside the typical rate, where the equations are
  // singular.
  constexpr double of_multiplier = 1e-6;
  constexpr double of_eigenvalue = 1e-10;
  return problem().has_multipliers() ? of_multiplier : of_eigenvalue * context.space.scaling.residual_scale({});
}

/// Leaves out crossings at negative states, and that of an eigenvalue which only leaves the bifurcation it was born in.
void BranchFollower::sift(Crossings& crossings) {
  std::erase_if(crossings.found, [&](const Crossing& crossing) {
    return !context.is_allowed(branch.cycle, crossing.point.u) ||
           (is_newborn_ && is_real_crossing(crossing) && std::abs(crossing.growth_before) < neutral_growth());
  });
}

void BranchFollower::add_crossings(Step& step) {
  const auto note = [&](const ClassifiedPoint& near, std::string_view why) {
    branch.doubts.emplace_back(fmt::format("{} may have a bifurcation near {}. It is not listed, because {}",
                                           branch.name(), context.space.place_of(near.reported), why),
                               near.outline);
  };
  bool is_unverified = !step.crossings.explain_spectrum;
  for (auto& [point, verdict, growth_before] : step.crossings.found) {
    if (verdict == Verdict::inexact) is_unverified = true;
    if (verdict == Verdict::not_smooth)
      note(context.described(branch.cycle, {static_cast<const CurvePoint&>(point)}),
           "the equations have no derivative there");
    if (verdict == Verdict::unresolved || verdict == Verdict::crowded)
      note(context.described(branch.cycle, {static_cast<const CurvePoint&>(point)}),
           verdict == Verdict::crowded ? "too many eigenvalues cross there at once to count them"
                                       : "the eigenvalues there could not be resolved");
    if (verdict == Verdict::faint && !std::exchange(has_been_faint_, true))
      note(step.to, "the stability is neutral there to within rounding");
    if (verdict == Verdict::verified) branch.add(context.described(branch.cycle, std::move(point)));
  }
  if (!is_unverified) return;
  ++unverified_;
  note(step.to, "no point there satisfies the conditions of one");
}

void BranchFollower::end_at_zero(const CurvePoint& from, const CurvePoint& to) {
  // If the last point is this near 0, as a branch point there is, the branch needs no other end.
  constexpr double at_zero = 1e-6;
  const Vector x = problem().states(to.u);
  Eigen::Index lowest = 0;
  Vector::NullaryExpr(x.size(), [&](Eigen::Index i) {
    return context.space.study.is_signed(i) ? 0 : x[i] / context.space.scaling.scale[i];
  }).minCoeff(&lowest);
  if (branch.points.back().u[lowest] <= at_zero || !is_smooth_between(problem(), from.u, to.u)) return;
  const auto [last, share] = arclength_.located(from, to, [&](const CurvePoint& at) { return at.u[lowest]; });
  branch.add(context.described(branch.cycle, {last}));
}

/// Adds the step to the branch, and says why the branch ends with it, if it does.
std::optional<BranchEnd> BranchFollower::take(const CurvePoint& from, Step step) {
  // After so many changes of stability that cannot be verified, the spectrum along this branch is not to be trusted.
  constexpr std::size_t most_unverified = 3;
  if (step.collapse) return step.collapse;
  add_crossings(step);
  if (!context.is_allowed(branch.cycle, step.to.u)) {
    end_at_zero(from, step.to);
    return BranchEnd::zero;
  }
  const Spectrum& spectrum = step.to.spectrum;
  const double neutral = problem().has_multipliers() ? 1 : 0;
  is_newborn_ = is_newborn_ && ((spectrum.values().array() - neutral).abs() < neutral_growth()).any();
  const bool has_left_start = branch.points.size() > TracedBranch::points_near_start;
  bool closes = has_left_start && arclength_.passes(from, step.to, branch.points[1].u);
  if (has_left_start && branch.cycle == 0) {
    // A limit cycle comes back at another phase.
    const Vector& outline = branch.points[1].outline;
    const Vector heading = branch.points[2].outline - outline;
    const TracedBranch last{.points = {branch.points.back(), step.to}};
    closes = heading.dot(step.to.outline - branch.points.back().outline) > 0 &&
             (outline - branch.points.back().outline).dot(step.to.outline - outline) >= 0 &&
             last.passes_outline(outline, heading);
  }
  branch.add(std::move(step.to));
  if (closes) return BranchEnd::closed;
  if (unverified_ >= most_unverified || branch.points.size() > TracedBranch::most_points_in(context.space.study))
    return BranchEnd::lost;
  return std::nullopt;
}

std::optional<BranchEnd> BranchFollower::end_by_size(const CurvePoint& last) {
  // Closing in on a sharp turn, and leaving it, takes a few dozen short steps. Beside a saddle, few are worth waiting
  // for.
  constexpr std::size_t most_short_steps = 200;
  constexpr std::size_t most_beside_saddle = 8;
  if (context.is_unbounded(branch.cycle, last.u)) return BranchEnd::unbounded;
  if (branch.cycle == 0 && is_crawling(branch, most_beside_saddle)) {
    if (const std::optional<BranchEnd> end = end_by_period(context, branch, last, false)) return end;
  }
  if (branch.cycle == 0 && is_crawling(branch, most_short_steps)) return BranchEnd::lost;
  const bool must_stop = is_too_unstable(problem(), last);
  if (branch.cycle == 0) {
    if (const std::optional<BranchEnd> end = end_by_period(context, branch, last, !must_stop)) return end;
  }
  return must_stop ? std::optional(BranchEnd::too_unstable) : std::nullopt;
}

BranchEnd BranchFollower::end_without_step(const CurvePoint& last) {
  // The equations of a limit cycle are singular at its Hopf point, and the corrector may fail this near to it.
  constexpr double small_amplitude = 2e-3;
  // A branch point that lies exactly on an end of the range can be approached only to within this share of it.
  constexpr double at_range_end = 1e-6;
  if (std::abs(last.u[varied_] - (last.tangent[varied_] > 0 ? 1 : 0)) < at_range_end) return BranchEnd::range;
  if (branch.cycle != 0 || branch.points.size() < 2) return BranchEnd::lost;
  const double amplitude = context.space.amplitude(branch.points.back().outline);
  const double earlier = context.space.amplitude(branch.points[branch.points.size() - 2].outline);
  if (amplitude < std::min(earlier, small_amplitude)) return BranchEnd::hopf;
  return end_by_period(context, branch, last, false).value_or(BranchEnd::lost);
}

}  // namespace

std::unique_ptr<Follower> branch_follower(const DiagramSpace& space, const BranchStart& start) {
  return std::make_unique<BranchFollower>(space, start);
}

}  // namespace archipel
