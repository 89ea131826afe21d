#include "analysis/smoothness.hpp"

#include <cmath>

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
bool Smoothness::holds_at(const Vector& x, const Vector& scale) {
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
    return changes_.at({{}, study_.description.start, states});
  };
  const Eigen::ArrayXd one = changes_with(mixture);
  const Eigen::ArrayXd other = changes_with(mixture.inverse());
  const Eigen::ArrayXd between = changes_with((mixture + mixture.inverse()) / 2);
  return !((one + other - 2 * between).abs() > rounding * (one.abs() + other.abs() + invader::trace)).any();
}

}  // namespace archipel
