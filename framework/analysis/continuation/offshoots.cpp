// The branches that start at a special point.
#include <algorithm>
#include <numbers>

#include "analysis/continuation/diagram.hpp"
#include "analysis/roots/linear.hpp"

namespace archipel {
namespace {

constexpr std::size_t longest_cycle = 32;

/// Directions within a space that has several. With equal patches, new branches tend to single out one or two of them.
std::vector<Vector> directions_in(const Dense& space) {
  std::vector<Vector> directions;
  const auto add = [&](const Vector& weights) {
    if (weights.norm() < 1e-3) return;
    const Vector direction = (space * weights).normalized();
    if (std::ranges::none_of(directions, [&](const Vector& known) { return std::abs(known.dot(direction)) > 0.999; }))
      directions.push_back(direction);
  };
  const Eigen::Index rows = std::min<Eigen::Index>(space.rows(), space.cols() == 1 ? space.rows() : 24);
  for (Eigen::Index i = 0; i < rows; ++i) add(space.row(i));
  for (Eigen::Index i = 0; space.cols() > 1 && i < std::min<Eigen::Index>(rows, 6); ++i) {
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

}  // namespace

std::vector<Diagram::Offshoot> Diagram::offshoots_of(std::size_t cycle, const ClassifiedPoint& point) {
  const ContinuationProblem& problem = context_.problem(cycle);
  const Vector x = problem.states(point.u);
  Setting setting = problem.setting(point.u);
  std::vector<Offshoot> found;
  const auto add = [&](std::size_t new_cycle, const Vector& direction, const Vector& flow) {
    ClassifiedPoint origin = point;
    origin.u = context_.problem(new_cycle).point(x, setting);
    origin.local.flow = flow;
    found.push_back({new_cycle, std::move(origin), direction});
  };

  if (point.kind == PointKind::branch) {
    // The branch that brought us here is ruled out by its tangent.
    Dense matrix(point.u.size(), point.u.size());
    matrix << point.local.jacobian, point.tangent.transpose() * std::max(point.local.jacobian.norm(), 1e-3);
    for (const Vector& direction : directions_in(null_space(matrix, point.multiplicity))) {
      add(cycle, direction, point.local.flow);
      add(cycle, -direction, point.local.flow);
    }
  } else if (point.kind == PointKind::flip) {
    if (2 * cycle > longest_cycle * context_.system.study.settings.cycle || (cycle == 0 && point.doublings >= 3))
      return found;
    setting.duration *= 2;
    const Dense turned = context_.scaling.scaled(point.local.slopes) + Dense::Identity(x.size(), x.size());
    for (const Vector& direction : directions_in(null_space(turned, point.multiplicity))) {
      const ContinuationProblem& doubled = context_.problem(2 * cycle);
      Vector aside = doubled.direction(doubled.point(x, setting), direction.cwiseProduct(context_.scaling.scale));
      if (cycle == 0)
        aside -= aside.dot(doubled.direction(point.u, point.local.flow)) * doubled.direction(point.u, point.local.flow);
      add(2 * cycle, aside.normalized(), point.local.flow);
      ++found.back().origin.doublings;
    }
  } else if (point.kind == PointKind::hopf && context_.follows_limit_cycles) {
    // The small cycle is an ellipse, which is entered at the end of an axis.
    const Eigen::VectorXcd mode = eigenvector_of(point.local.slopes, point.critical);
    setting.duration = 2 * std::numbers::pi / std::abs(point.critical.imag());
    const ContinuationProblem& cycles = context_.problem(0);
    const Vector u = cycles.point(x, setting);
    const Eigen::VectorXcd seen = mode.cwiseQuotient(cycles.state_slopes(u).cast<std::complex<double>>());
    const Eigen::VectorXcd turned = mode * std::polar(1.0, -std::arg(seen.cwiseProduct(seen).sum()) / 2);
    add(0, cycles.direction(u, turned.real()), point.local.slopes * turned.real());
  }
  return found;
}

}  // namespace archipel
