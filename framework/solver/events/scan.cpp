#include "solver/events/scan.hpp"

#include <numeric>

#include "expression/calculus.hpp"
#include "solver/core/features.hpp"
#include "solver/core/thresholds.hpp"

namespace archipel {
namespace {

constexpr std::size_t nodes = Bernstein::size;
/// sqrt(2) - 1. It lies in one of the two widest gaps between the nodes, where the error of interpolation peaks.
constexpr double tenth_point = 0.4142135623730951;
/// The share of rtol that a scan may use, so that it adds little to the error of the steps.
constexpr double scan_tolerance_share = 0.01;

/// The length below which a piece is not halved. A discontinuity within it changes a mean by less than the tolerance.
double least_piece(const Workspace& workspace) {
  // Under a tighter rtol the pieces would shrink to the rounding of the time.
  constexpr double least_rtol = 1e-11;
  return scan_tolerance_share * std::max(workspace.description.solver.rtol, least_rtol) * workspace.span();
}

/// What a linear function of the polynomial is in terms of the samples. It must give a constant back.
template <class Linear>
Expr combined(const Curve& curve, const Linear& linear) {
  Expr sum;
  for (std::size_t i = 1; i < nodes; ++i) {
    Bernstein::Numbers unit{};
    unit[i] = 1;
    sum = multiply_add(linear(Bernstein::through(unit)), curve.samples[i] - curve.first(), sum);
  }
  return sum + curve.first();
}

}  // namespace

Bernstein Curve::polynomial(const Lanes& lanes, std::size_t lane, std::size_t row) const {
  Bernstein::Numbers values{};
  for (std::size_t i = 0; i < nodes; ++i) values[i] = lanes.rows(samples[i], lane)[row];
  return Bernstein::through(values);
}

std::optional<double> crossing(const Bernstein& polynomial, double noise, double from) {
  const std::optional<double> found = polynomial.first_above(noise, from);
  return !found && polynomial.coefficients().back() > 0 ? 1.0 : found;
}

Scan::Scan(Workspace& workspace, bool bounded, const Plugins* plugins)
    : workspace_(workspace),
      dense_output_(workspace.dense_output()),
      bounded_(bounded),
      plugins_(plugins != nullptr && !plugins->empty() ? plugins : nullptr),
      from_(workspace.program.field()),
      to_(workspace.program.field()),
      judged_from_(workspace.program.field()),
      judged_to_(workspace.program.field()),
      next_sample_(workspace.field_from(0.0)),
      shortest_(workspace.field_from(least_piece(workspace))),
      good_(workspace.program.flag()),
      done_(workspace.program.flag()) {
  std::vector<Expr> points(Bernstein::nodes().begin(), Bernstein::nodes().end());
  points.emplace_back(tenth_point);
  const Expr point = one_of(next_sample_, points);
  sampled_ = moment_at((1.0 - point) * from_ + point * to_);
  sampling_.set(next_sample_, next_sample_ + 1.0);
}

Moment Scan::moment_at(const Expr& share) const {
  return bounded_ ? workspace_.bounded(dense_output_.at(share)) : dense_output_.at(share);
}

const Curve& Scan::follow(const Expr& signal) {
  const auto [entry, added] = by_signal_.try_emplace(signal);
  if (!added) return *entry->second;
  Curve& curve = curves_.emplace_back();
  entry->second = &curve;
  for (Expr& sample : curve.samples) sample = workspace_.program.field(signal->rows);
  curve.latest = curve.samples.back();
  curve.noise = workspace_.program.field(signal->rows);
  sampling_.set(curve.latest, workspace_.lowered(signal, sampled_));

  curve.low = lesser(curve.first(), curve.last());
  curve.high = greater(curve.first(), curve.last());
  for (std::size_t k = 1; k + 1 < nodes; ++k) {
    const Expr coefficient = combined(curve, [&](const Bernstein& p) { return p.coefficients()[k]; });
    curve.low = lesser(coefficient, curve.low);
    curve.high = greater(coefficient, curve.high);
  }
  curve.mean = combined(curve, [](const Bernstein& p) {
    return std::accumulate(p.coefficients().begin(), p.coefficients().end(), 0.0) / nodes;
  });
  curve.error = absolute(combined(curve, [](const Bernstein& p) { return p(tenth_point); }) - curve.samples.back());
  const SolverOptions& solver = workspace_.description.solver;
  const Expr size = greater(absolute(curve.first()), absolute(curve.last()));
  const Expr rounding = epsilon * (workspace_.lowered(magnitude(signal), moment_at(to_)) + (curve.high - curve.low));
  // The change to Bernstein's basis magnifies the rounding of the samples, and halving a piece does not reduce that.
  constexpr double tolerated_roundings = 512;
  const Expr relative = scan_tolerance_share * solver.rtol * size + tolerated_roundings * rounding;
  curve.tolerance = relative + (solver.atol + least_interpolation_tolerance);
  curve.resolution = relative + least_interpolation_tolerance;
  // The noise is kept near the actual error, since a crossing is placed where the polynomial has risen above it.
  constexpr double errors_in_noise = 2;
  constexpr double roundings_in_noise = 8;
  noise_updates_.set(curve.noise, errors_in_noise * curve.error + roundings_in_noise * rounding);
  return curve;
}

Expr Scan::hides_feature(const Expr& signal) {
  return features_of_step(workspace_, {signal}, moment_at(from_), moment_at(to_)).hides;
}

void Scan::finish(Block judging) {
  Block begin;
  begin.set(from_, 0.0);
  begin.set(to_, dense_output_.reach);
  begin_ = workspace_.program.add(std::move(begin));
  if (plugins_ != nullptr) place_ = workspace_.program.add(workspace_.probing(sampled_));
  sample_ = workspace_.program.add(std::move(sampling_));

  const Expr good = is_good();
  const Expr from = choose(good, to_, from_);
  for (const auto& [field, value] : noise_updates_.assignments) judging.set(field, value);
  judging.set(judged_from_, from_);
  judging.set(judged_to_, to_);
  judging.set(from_, from);
  judging.set(to_, lesser(from + choose(good, 2.0, 0.5) * (to_ - from_), dense_output_.reach));
  judging.set(next_sample_, 0.0);
  // The shortest piece grows each time that a rough one has to be accepted, or pure noise would take for ever. It
  // shrinks back, more slowly, on smooth pieces.
  constexpr double growth_if_rough = 1.5;
  constexpr double decay_if_smooth = 0.8;
  judging.set(shortest_, greater(shortest_ * choose(good, choose(rough_, growth_if_rough, decay_if_smooth), 1.0),
                                 least_piece(workspace_)));
  judging.mark(good_, good);
  judging.mark(done_, !(from < dense_output_.reach));
  judge_ = workspace_.program.add(std::move(judging));
}

void Scan::sample(Runs& runs, Mask lanes) const {
  for (std::size_t index = 0; index <= nodes; ++index) {
    if (plugins_ != nullptr) {
      runs.run(place_, lanes);
      plugins_->evaluate(runs, lanes);
    }
    runs.run(sample_, lanes);
    if (index == nodes) break;
    for (const Curve& curve : curves_) runs.lanes.copy(curve.latest, curve.samples[index], lanes);
  }
}

}  // namespace archipel
