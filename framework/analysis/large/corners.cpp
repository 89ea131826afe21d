#include "analysis/large/corners.hpp"

#include <cmath>

#include "analysis/large/leading.hpp"
#include "analysis/large/newton_krylov.hpp"

namespace archipel::large {
namespace {

/// A state below this share of its scale is rare. It is above the error of a point beside a branch point.
constexpr double rare_share = 1e-6;

/// The unsigned state that is rare or negative at x, and that a mode moves most.
std::optional<Eigen::Index> rare_peak_of(const ContinuationProblem& problem, const Vector& x, const Vector& mode) {
  // A mode that moves the rare states less than this, beside the others, is not theirs.
  constexpr double least_part = 1e-3;
  Eigen::Index peak = 0;
  const double part = Vector::NullaryExpr(x.size(), [&](Eigen::Index i) {
                        const bool is_rare = x[i] < rare_share * problem.scaling.scale[i];
                        return is_rare && !problem.system.study.is_signed(i) ? std::abs(mode[i]) : 0;
                      }).maxCoeff(&peak);
  return part > least_part * mode.lpNorm<Eigen::Infinity>() ? std::optional(peak) : std::nullopt;
}

/// Whether a state is fed, through any chain of others, by those that are not 0 in `present`.
bool is_fed(const ContinuationProblem& problem, Vector present, const MappingInputs& inputs, Eigen::Index state) {
  // Each state that is reached gets this share of its scale, to see which it feeds in turn.
  constexpr double trace = 1e-3;
  for (bool has_grown = true; has_grown && present[state] == 0;) {
    const std::optional<System::Image> image = problem.system.image(present, inputs);
    if (!image) return false;
    const Eigen::Array<bool, Eigen::Dynamic, 1> is_new = present.array() == 0 && image->value.array() > 0;
    present = is_new.select(trace * problem.scaling.scale, present);
    has_grown = is_new.any();
  }
  return present[state] != 0;
}

/// The real eigenvector of the least unstable eigenvalue, with 1 at its rare peak, if it raises fed states.
std::optional<Vector> way_up(const ContinuationProblem& problem, const Leading& leading, const Vector& x,
                             const Vector& other, const MappingInputs& inputs) {
  const Spectrum& spectrum = leading.spectrum;
  for (Eigen::Index k = std::min(spectrum.unstable_count(), spectrum.exact_count()) - 1; k >= 0; --k) {
    if (spectrum.kind_of(k) != PointKind::fold) continue;
    const Vector mode = leading.eigenspace(spectrum.values()[k].real(), 1);
    if (raises_fed_states(problem, x, other, inputs, mode)) return mode / mode[rare_peak_of(problem, x, mode).value()];
  }
  return std::nullopt;
}

}  // namespace

bool raises_fed_states(const ContinuationProblem& problem, const Vector& x, const Vector& other,
                       const MappingInputs& inputs, const Vector& mode) {
  const std::optional<Eigen::Index> peak = rare_peak_of(problem, x, mode);
  if (!peak) return false;
  Vector present = x;
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    if (!problem.system.study.is_signed(i) && std::min(x[i], other[i]) < rare_share * problem.scaling.scale[i])
      present[i] = 0;
  }
  return is_fed(problem, std::move(present), inputs, *peak);
}

// Along the unstable eigenvector the equations are nearly quadratic, with the sheet and the branch as their two roots.
// So Newton's method reaches the branch from anywhere beyond the middle.
std::optional<CurvePoint> round_corner(const ContinuationProblem& problem, const Arclength& arclength,
                                       const CurvePoint& from, const CurvePoint& to) {
  // The peak is raised by these shares of its scale in turn, until that leads off the sheet.
  constexpr std::array lifts{0.02, 0.1, 0.5};
  // The root must be stabler than the sheet, and no further from it than a step could have gone.
  constexpr double most_distance = 2 * Arclength::longest_step;
  const Eigen::Index unstable = from.spectrum.unstable_count();
  if (!from.spectrum.is_counted() || to.spectrum.unstable_count() <= unstable) return std::nullopt;
  const MappingInputs inputs = problem.inputs(to.u);
  const Vector before = problem.states(from.u);
  const Vector& scale = problem.scaling.scale;
  Vector x = problem.states(to.u);
  if ((x.array() >= rare_share * scale.array()).all()) return std::nullopt;
  NewtonKrylov newton(problem.system, problem.scaling, inputs, to.local.large->sparsity);
  const Wanted wanted{.trusts_estimates = false};
  Leading leading = leading_of(*to.local.large, wanted);
  bool has_moved = false;
  // Several parts of the landscape may have passed their corners.
  for (Eigen::Index round = 0; round < most_counted && leading.spectrum.unstable_count() > unstable; ++round) {
    const std::optional<Vector> up = way_up(problem, leading, x, before, inputs);
    const auto leads_off = [&](double lift) {
      const std::optional<Vector> root = newton.root_from(x + lift * up->cwiseProduct(scale));
      const std::shared_ptr<Derivative> derivative = root ? newton.derivative_at(*root) : nullptr;
      if (!derivative || (problem.point(*root, inputs) - to.u).norm() > most_distance) return false;
      Leading there = leading_of(*derivative, wanted);
      if (there.spectrum.unstable_count() >= leading.spectrum.unstable_count()) return false;
      x = *root;
      leading = std::move(there);
      return true;
    };
    if (!up || std::ranges::none_of(lifts, leads_off)) break;
    has_moved = true;
  }
  if (!has_moved || leading.spectrum.unstable_count() < unstable) return std::nullopt;
  const Eigen::Index varied = problem.unknowns();
  return arclength.corrected(problem.point(x, inputs),
                             std::copysign(1.0, from.tangent[varied]) * Vector::Unit(varied + 1, varied),
                             Arclength::start_correction);
}

}  // namespace archipel::large
