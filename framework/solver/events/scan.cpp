#include "solver/events/scan.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "solver/core/features.hpp"

namespace archipel {
namespace {

/// The share of rtol that a scan may use, so that it adds little to the error of the steps.
constexpr double scan_tolerance_share = 0.01;

/// The length below which a piece is not halved. A discontinuity within it changes a mean by less than the tolerance.
double least_piece(const Workspace& workspace) {
  // Under a tighter rtol the pieces would shrink to the rounding of the time.
  constexpr double least_rtol = 1e-11;
  return scan_tolerance_share * std::max(workspace.description.solver.rtol, least_rtol) * workspace.span();
}

/// Whether all are linear in the states and the time, with a constant term. A field holds still during a step.
bool are_linear(const std::vector<Expr>& signals) {
  std::unordered_set<Expr> moving;
  const auto moves = [&](const Expr& e) { return moving.contains(e); };
  for (const Expr& e : nodes_of(signals)) {
    if (!e.is(Op::state) && !e.is(Op::time) && std::ranges::none_of(e->args, moves)) continue;
    moving.insert(e);
    const bool is_sum = e.is(Op::add) || e.is(Op::subtract) || e.is(Op::negate) || e.is(Op::patch_sum) ||
                        e.is(Op::weighted_sum) || e.is(Op::link_sum) || e.is(Op::at_patch);
    const bool is_multiple = (e.is(Op::multiply) && !(moves(e[0]) && moves(e[1]))) ||
                             (e.is(Op::divide) && !moves(e[1])) || (e.is(Op::choose) && !moves(e[0]));
    if (!e->args.empty() && !is_sum && !is_multiple) return false;
  }
  return true;
}

}  // namespace

Scan::Scan(Workspace& workspace, const std::vector<Expr>& signals, bool bounded, const Plugins* plugins)
    : workspace_(workspace),
      dense_output_(workspace.dense_output()),
      bounded_(bounded),
      plugins_(plugins != nullptr && !plugins->empty() ? plugins : nullptr),
      is_linear_(plugins_ == nullptr &&
                 std::ranges::none_of(signals, [](const Expr& e) { return e.varies(with_past); }) &&
                 are_linear(signals)),
      from_(workspace.step_field()),
      to_(workspace.step_field()),
      piece_start_(moment_at(from_)),
      piece_end_(moment_at(to_)),
      judged_from_(workspace.step_field()),
      judged_to_(workspace.step_field()),
      shortest_(workspace.step_field(least_piece(workspace))),
      may_matter_(plugins_ != nullptr ? 1.0 : 0.0),
      bounds_([this](const Expr& e) -> std::optional<Interval> {
        if (e.is(Op::time)) return Interval{dense_output_.start, dense_output_.start + dense_output_.length};
        if (e.is(Op::delay)) return Interval{-infinity, infinity};
        if (!e.is(Op::state))
          return e.varies(with_time | with_state | with_past) ? std::nullopt : std::optional(Interval{e, e});
        const auto [low, high] = dense_output_.bounds(e->index);
        return bounded_ && workspace_.description.is_bounded(e->index) ? Interval{greater(0.0, low), greater(0.0, high)}
                                                                       : Interval{low, high};
      }),
      goes_on_(workspace.program.flag()) {
  if (is_linear_) {
    add_control_points();
  } else {
    add_sample_points();
  }
  add_curves(signals);
}

void Scan::add_sample_points() {
  std::vector<Expr> points(Bernstein::nodes().begin(), Bernstein::nodes().end());
  points.emplace_back(Curve::tenth_point);
  if (plugins_ == nullptr) {
    for (const Expr& point : points) moments_.push_back(moment_in_piece(point));
    return;
  }
  next_sample_ = workspace_.field_from(0.0);
  sampled_ = moment_in_piece(one_of(next_sample_, points));
  sampling_.set(next_sample_, next_sample_ + 1.0);
  keeping_.set(next_sample_, 0.0);
}

void Scan::add_control_points() {
  // Only the scan of the conditions, which is not bounded, comes before a step is cut.
  const Expr end = bounded_ ? dense_output_.reach : 1.0;
  for (const Expr& time : control_points({dense_output_.start, dense_output_.length}, end))
    moments_.push_back({time, {}});
  for (std::size_t s = 0; s < workspace_.states.each.size(); ++s) {
    const Curve::Coefficients points = control_points(dense_output_.powers(s), end);
    for (std::size_t k = 0; k < points.size(); ++k) moments_[k].states.push_back(points[k]);
  }
}

Moment Scan::moment_at(const Expr& share) const {
  return bounded_ ? workspace_.bounded(dense_output_.at(share)) : dense_output_.at(share);
}

Interval Scan::bounds(const Expr& signal) {
  const auto [low, high] = bounds_(signal);
  return {workspace_.lowered(low), workspace_.lowered(high)};
}

// Signals may share a large part, so they are taken together.
void Scan::add_curves(const std::vector<Expr>& signals) {
  std::vector<Curve::Samples> values(signals.size());
  for (std::size_t k = 0; k < moments_.size(); ++k) {
    const std::vector<Expr> lowered = workspace_.lowered(signals, moments_[k]);
    for (std::size_t i = 0; i < signals.size(); ++i) values[i][k] = lowered[i];
  }
  const std::vector<Expr> sizes = workspace_.lowered(magnitudes(signals), is_linear_ ? moments_.back() : piece_end_);
  const double rtol = scan_tolerance_share * workspace_.description.solver.rtol;
  const double atol = workspace_.description.solver.atol;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    if (curves_.contains(signals[i])) continue;
    if (plugins_ != nullptr) {
      for (Expr& sample : values[i]) sample = workspace_.program.field(signals[i]->rows);
      sampling_.set(values[i].back(), workspace_.lowered(signals[i], sampled_));
      sample_fields_.push_back(values[i]);
    }
    Curve::Coefficients coefficients;
    std::copy_n(values[i].begin(), coefficients.size(), coefficients.begin());
    curves_.emplace(signals[i], is_linear_ ? Curve::exactly(coefficients, sizes[i], rtol, atol)
                                           : Curve::through(values[i], sizes[i], rtol, atol));
  }
}

const Curve& Scan::follow(const Expr& signal) {
  if (!curves_.contains(signal)) add_curves({signal});
  return curves_.at(signal);
}

const KeptCurve& Scan::keep(const Expr& signal) {
  return kept_.try_emplace(signal, follow(signal), workspace_.program, keeping_).first->second;
}

Expr Scan::hides_feature(const Expr& signal) {
  return is_linear_ ? 0.0 : features_of_step(workspace_, {signal}, piece_start_, piece_end_).hides;
}

Expr Scan::is_good() const { return is_under_way() && (!workspace_.worst(rough_) || length() <= shortest_); }

void Scan::finish(Block judging) {
  const Expr& reach = dense_output_.reach;
  const Expr matters = workspace_.worst(may_matter_) && reach > 0.0;
  Block begin;
  begin.set(from_, choose(matters, 0.0, reach));
  begin.set(to_, reach);
  begin.mark(goes_on_, matters);
  begin_ = workspace_.program.add(std::move(begin));
  if (plugins_ != nullptr) place_ = workspace_.program.add(workspace_.probing(sampled_));
  sample_ = workspace_.program.add(std::move(sampling_));

  const Expr good = is_good();
  const Expr from = choose(good, to_, from_);
  for (const auto& [field, value] : keeping_.assignments) {
    judging.set(field, value);
    if (field != next_sample_) judging.temporaries.insert(field);
  }
  judging.set(judged_from_, from_);
  judging.set(judged_to_, to_);
  judging.set(from_, from);
  judging.set(to_, lesser(from + choose(good, 2.0, 0.5) * (to_ - from_), reach));
  // The shortest piece grows each time that a rough one has to be accepted, or pure noise would take for ever. It
  // shrinks back, more slowly, on smooth pieces.
  constexpr double growth_if_rough = 1.5;
  constexpr double decay_if_smooth = 0.8;
  const Expr change = choose(good, choose(workspace_.worst(rough_), growth_if_rough, decay_if_smooth), 1.0);
  judging.set(shortest_, greater(shortest_ * change, least_piece(workspace_)));
  judging.mark(goes_on_, from < reach);
  judge_ = workspace_.program.add(std::move(judging));
}

void Scan::stop_where(Block& block, const Expr& condition) const {
  block.set(from_, choose(condition, 1.0, from_));
  block.mark(goes_on_, !condition && from_ < dense_output_.reach);
}

void Scan::sample_with_plugins(Runs& runs, Mask lanes) const {
  for (std::size_t index = 0; index <= Bernstein::size; ++index) {
    runs.run(place_, lanes);
    plugins_->evaluate(runs, lanes);
    runs.run(sample_, lanes);
    if (index == Bernstein::size) break;
    for (const Curve::Samples& samples : sample_fields_) runs.lanes.copy(samples.back(), samples[index], lanes);
  }
}

}  // namespace archipel
