#include "analysis/smoothness.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "analysis/roots/search.hpp"
#include "analysis/study/changes.hpp"
#include "description/variation.hpp"

namespace archipel {
namespace {

std::vector<Expr> laws_and_jumps(const Description& description) {
  std::vector<Expr> all = laws_of(description);
  for (const Jump& jump : jumps_of(description)) all.insert(all.end(), jump.values.begin(), jump.values.end());
  return all;
}

}  // namespace

Smoothness::Smoothness(const Study& study)
    : study_(study), changes_(laws_and_jumps(study.description), study.description.patches()) {}

// With a derivative, the changes are linear in traces of the empty states. So the changes halfway between two mixtures
// of traces are the mean of theirs.
bool Smoothness::holds_at(const Vector& x, const Vector& scale, const ParameterValues& parameters) {
  // Newton's method may stop so far short of 0. In a trough, or far from a source, such a small value is real.
  const double remnant = study_.is_autonomous_ode() && study_.size() <= most_searched ? 1e-20 : 0;
  constexpr double rounding = 1e-9;
  constexpr double unevenness = 3;  // The traces differ by factors up to about the exponential of twice this.
  const Eigen::Array<bool, Eigen::Dynamic, 1> is_empty = x.array().abs() <= remnant * scale.array();
  if (!is_empty.any()) return true;
  const Eigen::ArrayXd mixture = Eigen::ArrayXd::NullaryExpr(
      x.size(), [](Eigen::Index i) { return std::exp(unevenness * std::sin(static_cast<double>(i))); });
  const auto changes_with = [&](const Eigen::ArrayXd& traces) -> Eigen::ArrayXd {
    const Vector states = is_empty.select(invader::trace * traces, x.array());
    return changes_.at({parameters, study_.description.start, states});
  };
  const Eigen::ArrayXd one = changes_with(mixture);
  const Eigen::ArrayXd other = changes_with(mixture.inverse());
  const Eigen::ArrayXd between = changes_with((mixture + mixture.inverse()) / 2);
  return !((one + other - 2 * between).abs() > rounding * (one.abs() + other.abs() + invader::trace)).any();
}

void mark_kinks(const Study& study, Bifurcations& diagram) {
  // A branch that runs into such a solution seems to meet another about this near to it, as a share of the largest
  // states.
  constexpr double nearness = 1e-4;
  Vector scale = Vector::Constant(study.size(), std::numeric_limits<double>::min());
  for (const Branch& branch : diagram.branches) {
    for (const BranchPoint& point : branch.points) scale = scale.cwiseMax(point.state.matrix().reshaped().cwiseAbs());
  }
  Smoothness smoothness(study);
  const auto is_at_kink = [&](const BranchPoint& point, double reach) {
    const Vector x = point.state.matrix().reshaped();
    return !smoothness.holds_at((x.array().abs() < reach * scale.array()).select(0, x), scale, point.parameters);
  };
  const auto is_false = [&](const BranchPoint& point) {
    return point.kind == PointKind::branch && is_at_kink(point, nearness);
  };
  bool has_kink = false;
  for (Branch& branch : diagram.branches) {
    for (BranchPoint& point : branch.points) {
      if (is_false(point)) point.kind = PointKind::regular;
      if (!is_at_kink(point, 0)) continue;
      has_kink = true;
      point.stability = Stability::undecided;
      point.type = "not differentiable";
      point.spectrum.resize(0);
    }
  }
  if (has_kink) {
    diagram.notes.emplace_back(
        "the equations have no derivative at some solutions in which states are 0, as with S*I/N where N is 0. Their "
        "stability is undecided. Use 'run' from small initial values to see whether they grow");
  }
  for (const BranchPoint& point : diagram.points) {
    if (!is_false(point)) continue;
    diagram.notes.push_back(
        fmt::format("near {}, a branch meets a solution at which the equations have no derivative. That point is not "
                    "listed, because it cannot be verified",
                    study.place_name(point.parameters)));
  }
  std::erase_if(diagram.points, is_false);
}

}  // namespace archipel
