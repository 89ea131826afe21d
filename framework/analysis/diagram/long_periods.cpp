#include "analysis/diagram/long_periods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/diagram/crossings.hpp"
#include "analysis/roots/newton.hpp"

namespace archipel {
namespace {

constexpr double unknown = std::numeric_limits<double>::infinity();
/// The period grows by this factor in a few full steps.
constexpr double stretch_factor = 1.2;

/// How much further the parameter will move, as a share of its range. Its moves over the last two stretches, in each of
/// which the period grew by the same factor, are continued as a geometric series. That is exact if it converges like a
/// power of the period, and too much if it converges exponentially.
double remaining_move(const TracedBranch& branch, std::size_t varied, double range) {
  // Moves that shrink more slowly than this may have no limit.
  constexpr double slowest_shrinking = 0.9;
  // A smaller move is the error of the corrector.
  constexpr double move_noise = 1e-10;
  std::array<double, 2> moves{};
  auto point = branch.points.rbegin();
  for (double& move : moves) {
    const BranchPoint& end = point->reported;
    while (point->reported.period * stretch_factor > end.period) {
      if (++point == branch.points.rend() || point->reported.period > end.period) return unknown;
      move = std::max(move, std::abs(point->reported.parameters[varied] - end.parameters[varied]) / range);
    }
  }
  const auto [last, earlier] = moves;
  if (last < move_noise) return last;
  return last < slowest_shrinking * earlier ? last * last / (earlier - last) : unknown;
}

/// Whether the extremes of the cycle have stayed the same while its period grew. They are compared by their ratios, so
/// that a trough which deepens counts as a change.
bool has_final_shape(const TracedBranch& branch) {
  constexpr double same_extreme = 1e-7;
  const BranchPoint& last = branch.points.back().reported;
  const auto is_same = [&](const Eigen::ArrayXXd& a, const Eigen::ArrayXXd& b) {
    return ((a - b).abs() <= same_extreme * a.abs()).all();
  };
  for (std::size_t i = branch.points.size(); i-- > 0;) {
    const BranchPoint& earlier = branch.points[i].reported;
    if (!is_same(last.lowest, earlier.lowest) || !is_same(last.highest, earlier.highest)) break;
    if (earlier.period * stretch_factor < last.period) return true;
  }
  return false;
}

/// Whether the parameter had stopped while the cycle was still changing its shape. That happens in a canard explosion,
/// which may lead very near to saddles and away again. Towards a homoclinic orbit, the shape converges together with
/// the parameter, and at worst like its square root.
bool is_explosion(const TracedBranch& branch, const DiagramSpace& space) {
  constexpr double same_parameter = 1e-8;
  constexpr double same_shape = 2e-2;
  const Vector& last = branch.points.back().outline;
  for (std::size_t i = branch.points.size(); i-- > 0;) {
    const Vector apart = branch.points[i].outline - last;
    if (apart.tail(static_cast<Eigen::Index>(space.study.varied.size())).norm() > same_parameter) break;
    if (apart.head(2 * space.sizes.size()).norm() > same_shape) return true;
  }
  return false;
}

/// A cycle at equal intervals of time, which shows where it spends its period.
class SampledCycle {
 public:
  SampledCycle(ContinuationContext& context, const CurvePoint& point, const BranchPoint& cycle)
      : sizes_(context.space.sizes),
        extent_(Vector((cycle.highest - cycle.lowest).leftCols(cycle.state.cols()).reshaped())
                    .cwiseQuotient(sizes_)
                    .norm()) {
    // Most of the period is spent in the slow places, so few samples are needed.
    constexpr int samples = 64;
    std::vector<double> shares(samples);
    for (std::size_t k = 0; k < shares.size(); ++k) shares[k] = static_cast<double>(k) / samples;
    if (const std::optional<Dense> states =
            states_at(context.system, point.orbit, context.problem(0).inputs(point.u), shares))
      path_ = std::vector<Vector>(states->colwise().begin(), states->colwise().end());
  }

  /// As a share of the distance from the cycle's lowest to its highest states.
  [[nodiscard]] double distance(const Vector& a, const Vector& b) const {
    return (a - b).cwiseQuotient(sizes_).norm() / extent_;
  }

  /// The places where it is slower than just before and just after, with the slowest first.
  [[nodiscard]] std::vector<Vector> slow_places() const {
    const std::size_t count = path_.size();
    const auto move = [&](std::size_t k) { return distance(path_[k % count], path_[(k + 1) % count]); };
    std::multimap<double, Vector> slow;
    for (std::size_t k = 0; k < count; ++k) {
      if (move(k) <= std::min(move(k + 1), move(k + count - 1))) slow.emplace(move(k), path_[k]);
    }
    std::vector<Vector> places;
    for (const auto& [length, x] : slow) places.push_back(x);
    return places;
  }

  /// The share of the period that it spends around a place.
  [[nodiscard]] double time_around(const Vector& place) const {
    constexpr double around = 0.1;
    const auto near = std::ranges::count_if(path_, [&](const Vector& x) { return distance(x, place) < around; });
    return static_cast<double>(near) / static_cast<double>(path_.size());
  }

  /// Whether it stands nearly still in one place for most of its period.
  [[nodiscard]] bool is_held_up() const {
    constexpr double most_of_period = 0.9;
    const std::vector<Vector> places = slow_places();
    return !places.empty() && time_around(places.front()) > most_of_period;
  }

 private:
  Vector sizes_;
  double extent_;
  std::vector<Vector> path_;
};

/// An equilibrium that a cycle all but touches, and that holds it up.
struct Obstruction {
  Vector x;
  bool is_saddle;  ///< Otherwise the equations have no derivative there.
};

std::optional<Obstruction> obstruction_beside(ContinuationContext& context, const SampledCycle& sampled,
                                              const BranchPoint& cycle) {
  constexpr double nearness = 1e-2;
  // A cycle with deep troughs passes near the saddles on the axes, also when something else makes its period long. So a
  // saddle must take at least this share of the time that the slowest place does.
  constexpr double least_time = 0.25;
  // A loop may also pass a point where the equations are singular, so the slowest place need not be a saddle.
  constexpr std::size_t most_tries = 4;

  Newton newton(context.system, context.space.scaling, {cycle.parameters});
  std::vector<Vector> places = sampled.slow_places();
  places.resize(std::min(places.size(), most_tries));
  std::optional<Obstruction> singular;
  for (const Vector& place : places) {
    const std::optional<Vector> root = newton.root_from(place);
    if (!root || sampled.distance(*root, place) > nearness) continue;
    const ContinuationProblem& equilibria = context.problem(1);
    const Vector u = equilibria.point(*root, {cycle.parameters});
    if (!is_smooth_between(equilibria, u, u)) {
      singular = {*root, false};
      continue;
    }
    if (!singular && sampled.time_around(place) < least_time * sampled.time_around(places.front())) continue;
    const Spectrum spectrum = newton.spectrum_at(*root);
    if (spectrum.unstable_count() > 0 && spectrum.growth(spectrum.size() - 1) < 0) return Obstruction{*root, true};
  }
  return singular;
}

/// Whether the slowest eigenvalue of a saddle has stayed the same while the period grew. If it falls instead, the
/// period grows because the saddle nears a bifurcation of its own, and the cycle need not end on it.
bool stays_hyperbolic(ContinuationContext& context, const TracedBranch& branch, const Vector& saddle) {
  // An eigenvalue that is the cause falls by the whole factor of the stretch.
  constexpr double most_change = 0.02;
  const auto slowest_rate = [&](const ClassifiedPoint& point) {
    Newton newton(context.system, context.space.scaling, {point.reported.parameters});
    const std::optional<Vector> root = newton.root_from(saddle);
    return root ? newton.spectrum_at(*root).values().real().cwiseAbs().minCoeff() : 0.0;
  };
  const auto earlier = std::find_if(branch.points.rbegin(), branch.points.rend(), [&](const ClassifiedPoint& point) {
    return point.reported.period * stretch_factor <= branch.points.back().reported.period;
  });
  const double rate = slowest_rate(branch.points.back());
  return earlier != branch.points.rend() && std::abs(slowest_rate(*earlier) - rate) < most_change * rate;
}

}  // namespace

double period_growth(const TracedBranch& branch) {
  double shortest = unknown;
  for (const ClassifiedPoint& point : branch.points) shortest = std::min(shortest, point.reported.period);
  return branch.points.back().reported.period / shortest;
}

std::optional<BranchEnd> end_by_period(ContinuationContext& context, TracedBranch& branch, const CurvePoint& last,
                                       bool can_go_on) {
  // As shares of the range, the parameter is followed to the first of these, is promised to the second, is listed with
  // a note to the third, and has visibly stopped at the fourth.
  constexpr double converged = 1e-9;
  constexpr double promised = 1e-8;
  constexpr double listed = 1e-5;
  constexpr double stopped = 1e-3;
  // Where the parameter converges only like a power, each step costs more and adds next to nothing. The branch is left
  // at the first growth of the period if the parameter has stopped, and at the second in any case. Only a homoclinic
  // point that cannot be listed yet is worth the third.
  constexpr double long_period = 50;
  constexpr double longest_period = 500;
  constexpr double longest_beside_saddle = 1e5;
  const Study& study = context.space.study;
  const std::size_t varied = context.space.lines[branch.line].varied;
  const double range = study.varied[varied].to - study.varied[varied].from;
  const double remaining = remaining_move(branch, varied, range);
  const double growth = period_growth(branch);
  if (growth <= longest_period && is_explosion(branch, context.space) && !has_final_shape(branch)) return std::nullopt;
  const bool is_endless = growth > longest_period || (growth > long_period && remaining < stopped);
  if (can_go_on && remaining > converged && !is_endless) return std::nullopt;
  if (remaining == unknown) return is_endless ? std::optional(BranchEnd::infinite_period) : std::nullopt;
  ClassifiedPoint& end = branch.points.back();
  const SampledCycle sampled(context, last, end.reported);
  const std::optional<Obstruction> saddle = obstruction_beside(context, sampled, end.reported);
  // A branch that began at a long period has not seen it grow.
  if (!saddle && !is_endless && (can_go_on || remaining > stopped || !sampled.is_held_up())) return std::nullopt;
  if (!saddle) return BranchEnd::infinite_period;
  // With two parameters, this branch is not shown.
  const auto note = [&](const std::string& text) {
    if (study.varied.size() == 1) branch.notes.push_back(fmt::format("{} {}", branch.name(), text));
  };
  const std::string place = study.place_name(end.reported.parameters);
  if (!saddle->is_saddle) {
    note("runs into a point where the equations have no derivative, at " + place);
    return BranchEnd::infinite_period;
  }
  if (remaining > listed || !stays_hyperbolic(context, branch, saddle->x)) {
    if (can_go_on && growth < longest_beside_saddle) return std::nullopt;
    return BranchEnd::infinite_period;
  }
  if (remaining > promised)
    note(fmt::format("approaches a homoclinic orbit at {}, which is located only to about {:.0e}", place,
                     remaining * range));
  end.kind = end.reported.kind = PointKind::homoclinic;
  end.is_located = true;
  end.reported.state = saddle->x.reshaped(end.reported.state.rows(), end.reported.state.cols());
  end.reported.type = "homoclinic orbit";
  return BranchEnd::homoclinic;
}

}  // namespace archipel
