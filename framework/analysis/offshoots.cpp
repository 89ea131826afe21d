// The branches that start at a special point.
#include <algorithm>
#include <numbers>

#include "analysis/diagram.hpp"
#include "analysis/linear.hpp"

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

std::vector<Diagram::Offshoot> Diagram::offshoots_of(std::size_t cycle, const Mark& mark) {
  const Family& family = survey_.family(cycle);
  const Vector x = family.states(mark.u);
  Setting setting = family.setting(mark.u);
  std::vector<Offshoot> found;
  const auto add = [&](std::size_t new_cycle, const Vector& direction, const Vector& flow) {
    Mark origin = mark;
    origin.u = survey_.family(new_cycle).point(x, setting);
    origin.local.flow = flow;
    found.push_back({new_cycle, std::move(origin), direction});
  };

  if (mark.kind == PointKind::branch) {
    // The branch that brought us here is ruled out by its tangent.
    Dense matrix(mark.u.size(), mark.u.size());
    matrix << mark.local.jacobian, mark.tangent.transpose() * std::max(mark.local.jacobian.norm(), 1e-3);
    for (const Vector& direction : directions_in(null_space(matrix, mark.multiplicity))) {
      add(cycle, direction, mark.local.flow);
      add(cycle, -direction, mark.local.flow);
    }
  } else if (mark.kind == PointKind::flip) {
    if (2 * cycle > longest_cycle * survey_.system.study.settings.cycle || (cycle == 0 && mark.doublings >= 3))
      return found;
    setting.duration *= 2;
    const Dense turned = survey_.terrain.scaled(mark.local.slopes) + Dense::Identity(x.size(), x.size());
    for (const Vector& direction : directions_in(null_space(turned, mark.multiplicity))) {
      const Family& doubled = survey_.family(2 * cycle);
      Vector aside = doubled.direction(doubled.point(x, setting), direction.cwiseProduct(survey_.terrain.scale));
      if (cycle == 0)
        aside -= aside.dot(doubled.direction(mark.u, mark.local.flow)) * doubled.direction(mark.u, mark.local.flow);
      add(2 * cycle, aside.normalized(), mark.local.flow);
      ++found.back().origin.doublings;
    }
  } else if (mark.kind == PointKind::hopf && survey_.follows_limit_cycles) {
    // The small cycle is an ellipse, which is entered at the end of an axis.
    const Eigen::VectorXcd mode = eigenvector_of(mark.local.slopes, mark.critical);
    setting.duration = 2 * std::numbers::pi / std::abs(mark.critical.imag());
    const Family& cycles = survey_.family(0);
    const Vector u = cycles.point(x, setting);
    const Eigen::VectorXcd seen = mode.cwiseQuotient(cycles.state_slopes(u).cast<std::complex<double>>());
    const Eigen::VectorXcd turned = mode * std::polar(1.0, -std::arg(seen.cwiseProduct(seen).sum()) / 2);
    add(0, cycles.direction(u, turned.real()), mark.local.slopes * turned.real());
  }
  return found;
}

}  // namespace archipel
