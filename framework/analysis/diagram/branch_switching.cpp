#include "analysis/diagram/branch_switching.hpp"

#include <algorithm>
#include <numbers>

#include "analysis/diagram/omissions.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

/// As many as the space has dimensions. Each singles out the state that has most in what is left of the space.
std::vector<Vector> directions_in_large(const Dense& space) {
  std::vector<Vector> directions;
  for (Dense rest = space; std::ssize(directions) < space.cols();) {
    Eigen::Index row = 0;
    rest.rowwise().squaredNorm().maxCoeff(&row);
    const Vector weights = rest.row(row).normalized();
    directions.emplace_back(space * weights);
    rest -= Vector(rest * weights) * weights.transpose();
  }
  return directions;
}

/// Directions within a space that has several. With equal patches, new branches tend to single out one or two of them.
std::vector<Vector> directions_in(const Dense& space) {
  // A state with so small a part in the space gives a direction that is mostly noise.
  constexpr double least_weight = 1e-3;
  // Directions within about 2.5 degrees of each other would lead to the same branch.
  constexpr double parallel_cosine = 0.999;
  // Each direction costs several corrections, and equal patches only repeat the same branches in another order. So only
  // the first states are singled out, and fewer still are paired.
  constexpr Eigen::Index most_single_states = 24;
  constexpr Eigen::Index most_paired_states = 6;
  // In a large landscape neighbours give nearly the same direction, and each branch is costly. So the states that are
  // singled out are those that each lie furthest outside the directions before.
  if (space.rows() > most_dense + 1) return directions_in_large(space);
  std::vector<Vector> directions;
  const auto add = [&](const Vector& weights) {
    if (weights.norm() < least_weight) return;
    const Vector direction = (space * weights).normalized();
    if (std::ranges::none_of(directions,
                             [&](const Vector& known) { return std::abs(known.dot(direction)) > parallel_cosine; }))
      directions.push_back(direction);
  };
  const Eigen::Index rows = std::min<Eigen::Index>(space.rows(), space.cols() == 1 ? space.rows() : most_single_states);
  for (Eigen::Index i = 0; i < rows; ++i) add(space.row(i));
  if (space.cols() <= 1) return directions;
  for (Eigen::Index i = 0; i < std::min(rows, most_paired_states); ++i) {
    for (Eigen::Index j = 0; j < i; ++j) {
      add(space.row(i) - space.row(j));
      add(space.row(i) + space.row(j));
    }
  }
  return directions;
}

Dense null_space(const Dense& matrix, std::size_t dimensions) {
  return basis_of(matrix.transpose()).columns.rightCols(static_cast<Eigen::Index>(dimensions));
}

/// The same from the critical eigenvectors of a large system. At a branch point, what lies along the tangent is
/// removed.
Dense critical_space(const ContinuationProblem& problem, const ClassifiedPoint& point) {
  const Vector units = problem.state_derivatives(point.u).cwiseQuotient(problem.scaling.scale);
  Dense space = Dense::Zero(point.u.size(), point.modes.cols());
  for (Eigen::Index k = 0; k < space.cols(); ++k) {
    Vector column = Vector::Zero(space.rows());
    column.head(units.size()) = point.modes.col(k).cwiseQuotient(units);
    if (point.kind == PointKind::branch) column -= point.tangent.dot(column) * point.tangent;
    column -= space * Vector(space.transpose() * column);
    space.col(k) = column.normalized();
  }
  return space;
}

/// The directions in which other branches leave a branch point.
Dense branching_space(const ContinuationProblem& problem, const ClassifiedPoint& point) {
  // The branch that brought us here is ruled out by its tangent. That row is weighted like the Jacobian, but must
  // still count where the whole Jacobian vanishes.
  constexpr double least_tangent_weight = 1e-3;
  if (problem.is_large()) return critical_space(problem, point);
  Dense matrix(point.u.size(), point.u.size());
  matrix << point.local.jacobian,
      point.tangent.transpose() * std::max(point.local.jacobian.norm(), least_tangent_weight);
  return null_space(matrix, point.multiplicity);
}

}  // namespace

std::vector<BranchStart> branch_starts_at(ContinuationContext& context, const TracedBranch& parent,
                                          const ClassifiedPoint& point) {
  const std::size_t cycle = parent.cycle;
  if (omits_branches_at(context.space.study, cycle, point)) return {};
  const ContinuationProblem& problem = context.problem(cycle);
  const Vector x = problem.states(point.u);
  MappingInputs inputs = problem.inputs(point.u);
  std::vector<BranchStart> found;
  const auto add = [&](std::size_t new_cycle, const Vector& direction, const Vector& velocity) {
    ClassifiedPoint origin = point;
    origin.u = context.problem(new_cycle).point(x, inputs);
    origin.local.velocity = velocity;
    origin.is_located = false;
    origin.reported = as_end_of_branch(point, new_cycle);
    origin.outline = context.space.outline_of(origin.reported);
    const int doublings = parent.doublings + (point.kind == PointKind::flip ? 1 : 0);
    found.push_back({.way = BranchStart::Way::bifurcation,
                     .branch = {new_cycle, parent.line, doublings},
                     .origin = std::move(origin),
                     .direction = direction,
                     .parent = &parent});
  };

  if (point.kind == PointKind::branch) {
    for (const Vector& direction : directions_in(branching_space(problem, point))) {
      add(cycle, direction, point.local.velocity);
      add(cycle, -direction, point.local.velocity);
    }
  } else if (point.kind == PointKind::flip) {
    inputs.duration *= 2;
    const Dense reversed = problem.is_large() ? critical_space(problem, point)
                                              : null_space(point.local.shot->reversal, point.multiplicity);
    for (const Vector& direction : directions_in(reversed)) {
      Vector aside = Vector::Zero(point.u.size());
      aside.head(x.size()) = direction.head(x.size());
      add(2 * cycle, aside, point.local.velocity);
      if (!point.orbit.empty()) found.back().origin.orbit = point.orbit.doubled();
    }
  } else if (point.kind == PointKind::hopf && context.space.follows_limit_cycles) {
    // The small cycle is an ellipse, which is entered at the end of an axis.
    const Eigen::VectorXcd mode = eigenvector_of(point.local.derivatives, point.critical);
    inputs.duration = 2 * std::numbers::pi / std::abs(point.critical.imag());
    const ContinuationProblem& cycles = context.problem(0);
    const Vector u = cycles.point(x, inputs);
    const Eigen::VectorXcd seen = mode.cwiseQuotient(cycles.state_derivatives(u).cast<std::complex<double>>());
    const Eigen::VectorXcd turned = mode * std::polar(1.0, -std::arg(seen.cwiseProduct(seen).sum()) / 2);
    add(0, cycles.direction(u, turned.real()), point.local.derivatives * turned.real());
  }
  return found;
}

}  // namespace archipel
