#include "analysis/diagram/long_periods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/diagram/crossings.hpp"
#include "analysis/roots/newton.hpp"

namespace archipel {
namespace {

constexpr double unknown = std::numeric_limits<double>::infinity();

/// How much further the parameter will move, as a share of its range. Its moves over the last two stretches, in each of
/// which the period grew by the same factor, are continued as a geometric series. That is exact if it converges like a
/// power of the period, and too much if it converges exponentially.
double remaining_move(const TracedBranch& branch, std::size_t varied, double range) {
  // A few full steps.
  constexpr double stretch_factor = 1.2;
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

/// Whether the parameter had stopped while the cycle was still changing its shape. That happens in a canard explosion,
/// which may lead very near to saddles and away again. Towards a homoclinic orbit, the shape converges together with
/// the parameter, and at worst like its square root.
bool is_explosion(const TracedBranch& branch, const DiagramSpace& space) {
  constexpr double same_parameter = 1e-8;
  constexpr double same_shape = 2e-2;
  const Vector& last = branch.points.back().outline;
  for (auto point = branch.points.rbegin(); point != branch.points.rend(); ++point) {
    const Vector apart = point->outline - last;
    if (apart.tail(static_cast<Eigen::Index>(space.study.varied.size())).norm() > same_parameter) break;
    if (apart.head(2 * space.sizes.size()).norm() > same_shape) return true;
  }
  return false;
}

/// The places where a cycle is slower than just before and just after, with the slowest first.
std::vector<Vector> slow_places(ContinuationContext& context, const CurvePoint& point) {
  // Most of the period is spent beside the saddles, so few samples are needed.
  constexpr int gaps = 64;
  std::vector<double> shares;
  for (int k = 0; k <= gaps; ++k) shares.push_back(static_cast<double>(k) / gaps);
  const std::optional<Dense> states =
      states_at(context.system, point.orbit, context.problem(0).inputs(point.u), shares);
  if (!states) return {};
  const std::vector<Vector> path(states->colwise().begin(), states->colwise().end());
  std::vector<double> moves;
  for (std::size_t k = 1; k < path.size(); ++k)
    moves.push_back((path[k] - path[k - 1]).cwiseQuotient(context.space.sizes).norm());
  std::multimap<double, Vector> slow;
  for (std::size_t k = 0, count = moves.size(); k < count; ++k) {
    if (moves[k] <= std::min(moves[(k + 1) % count], moves[(k + count - 1) % count])) slow.emplace(moves[k], path[k]);
  }
  std::vector<Vector> places;
  for (const auto& [move, x] : slow) places.push_back(x);
  return places;
}

/// An equilibrium that a cycle all but touches.
struct Obstruction {
  Vector x;
  bool is_saddle;  ///< Otherwise the equations have no derivative there.
};

std::optional<Obstruction> obstruction_beside(ContinuationContext& context, const CurvePoint& point,
                                              const BranchPoint& cycle) {
  // As a share of the distance from the cycle's lowest to its highest states.
  constexpr double nearness = 1e-2;
  // A loop may also pass a point where the equations are singular, so the slowest place need not be a saddle.
  constexpr std::size_t most_tries = 4;
  const Vector& sizes = context.space.sizes;
  const double extent =
      Vector((cycle.highest - cycle.lowest).leftCols(cycle.state.cols()).reshaped()).cwiseQuotient(sizes).norm();
  Newton newton(context.system, context.space.scaling, {cycle.parameters});
  std::vector<Vector> places = slow_places(context, point);
  places.resize(std::min(places.size(), most_tries));
  std::optional<Obstruction> singular;
  for (const Vector& place : places) {
    const std::optional<Vector> root = newton.root_from(place);
    if (!root || (*root - place).cwiseQuotient(sizes).norm() > nearness * extent) continue;
    const ContinuationProblem& equilibria = context.problem(1);
    const Vector u = equilibria.point(*root, {cycle.parameters});
    if (!is_smooth_between(equilibria, u, u)) {
      singular = {*root, false};
      continue;
    }
    const Spectrum spectrum = newton.spectrum_at(*root);
    if (spectrum.unstable_count() > 0 && spectrum.growth(spectrum.size() - 1) < 0) return Obstruction{*root, true};
  }
  return singular;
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
  // at the first growth of the period if the parameter has stopped, and at the second in any case.
  constexpr double long_period = 50;
  constexpr double longest_period = 500;
  const std::size_t varied = context.space.lines[branch.line].varied;
  const Varied& range = context.space.study.varied[varied];
  const double remaining = remaining_move(branch, varied, range.to - range.from);
  const double growth = period_growth(branch);
  if (growth <= longest_period && is_explosion(branch, context.space)) return std::nullopt;
  const bool is_endless = growth > longest_period || (growth > long_period && remaining < stopped);
  if (can_go_on && remaining > converged && !is_endless) return std::nullopt;
  ClassifiedPoint& end = branch.points.back();
  const std::optional<Obstruction> saddle =
      remaining < unknown ? obstruction_beside(context, last, end.reported) : std::nullopt;
  if (!saddle) return is_endless ? std::optional(BranchEnd::infinite_period) : std::nullopt;
  if (!saddle->is_saddle) {
    branch.notes.push_back(fmt::format("{} runs into a point where the equations have no derivative, at {}",
                                       branch.name(), context.space.study.place_name(end.reported.parameters)));
    return BranchEnd::infinite_period;
  }
  if (remaining > promised) {
    branch.notes.push_back(fmt::format("{} approaches a homoclinic orbit at {}, which {} to about {:.0e}",
                                       branch.name(), context.space.study.place_name(end.reported.parameters),
                                       remaining < listed ? "is located only" : "is not listed, as it is located only",
                                       remaining * (range.to - range.from)));
  }
  if (remaining < listed) {
    end.kind = end.reported.kind = PointKind::homoclinic;
    end.is_located = true;
    end.reported.state = saddle->x.reshaped(end.reported.state.rows(), end.reported.state.cols());
    end.reported.type = "homoclinic orbit";
  }
  return BranchEnd::homoclinic;
}

}  // namespace archipel
