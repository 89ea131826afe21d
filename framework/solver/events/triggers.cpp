#include "solver/events/triggers.hpp"

#include <algorithm>

#include "solver/core/thresholds.hpp"

namespace archipel {

void Triggers::add(const Expr& margin, const Expr& armed) {
  if (!scan_) scan_.emplace(workspace_, false, plugins_);
  const Curve& curve = scan_->follow(margin);
  // The margins of the zero boundary, which are always armed, come from rates whose features the steps have found.
  scan_->halve_if(curve.is_unsure() || (armed == 1.0 ? 0.0 : scan_->hides_feature(margin)));
  triggers_.push_back({&curve, armed, workspace_.program.flag()});
}

void Triggers::finish() {
  Block testing;
  fires_ = workspace_.program.flag();
  testing.mark(fires_, watched_);
  test_ = workspace_.program.add(std::move(testing));
  if (!scan_) return;
  Block judging;
  for (const auto& [curve, armed, is_near] : triggers_)
    judging.mark(is_near, choose(armed, curve->high > 0.0, curve->low < 0.0));
  scan_->finish(std::move(judging));

  const DenseOutput& dense_output = workspace_.dense_output();
  const Moment end = workspace_.bounded(dense_output.at(dense_output.reach));
  Block shorten;
  shorten.set(workspace_.time, choose(dense_output.reach < 1.0, lesser(end.time, workspace_.time), workspace_.time));
  shorten.set(workspace_.states.each, end.states);

  // A run chatters if its steps are cut very often while the time advances by less than this share of the run.
  constexpr double least_progress = 1e-6;
  // Every state in every patch may rightly cross a few times at nearly the same moment, so the limit grows with them.
  constexpr double most_cuts = 1e4;
  constexpr double cuts_per_state = 10;
  const Expr since = workspace_.field_from(workspace_.description.start);
  const Expr cuts = workspace_.field_from(0.0);
  const Expr has_moved = end.time - since > least_progress * workspace_.span();
  shorten.set(since, choose(has_moved, end.time, since));
  shorten.set(cuts, choose(has_moved, 0.0, cuts + 1.0));
  chatters_ = workspace_.program.flag();
  shorten.mark(chatters_, cuts > most_cuts + cuts_per_state * static_cast<double>(workspace_.states.whole->rows));
  shorten_ = workspace_.program.add(std::move(shorten));
}

/// The first crossing on the present piece. Conditions that turn false before it are armed again.
std::optional<double> Triggers::first_crossing(const Runs& runs, std::size_t lane) const {
  thread_local std::vector<std::pair<double*, double>> arming;
  arming.clear();
  double first = infinity;
  for (const auto& [curve, armed, is_near] : triggers_) {
    if (runs.where(is_near, only(lane)) == 0) continue;
    for (std::size_t row = 0; row < curve->rows(); ++row) {
      const Bernstein margin = curve->polynomial(runs.lanes, lane, row);
      const double noise = runs.lanes.rows(curve->noise, lane)[row];
      std::optional<double> from = 0.0;
      if (armed != 1.0 && runs.lanes.rows(armed, lane)[row] == 0) {
        from = crossing(-margin, noise);
        if (from) arming.emplace_back(&runs.lanes.rows(armed, lane)[row], *from);
      }
      if (from) first = std::min(first, crossing(margin, noise, *from).value_or(infinity));
    }
  }
  for (const auto& [armed, point] : arming) *armed = point <= first ? 1 : 0;
  return first <= 1 ? std::optional(first) : std::nullopt;
}

Mask Triggers::cut(Runs& runs, Mask lanes) const {
  static const Diagnostic chatter{
      "a condition keeps switching between true and false while almost no time passes",
      "Look for a 'when' event or a rate whose effect immediately reverses its own condition."};
  if (!scan_) return 0;
  const DenseOutput& dense_output = *workspace_.kept_dense_output();
  Mask cut = 0;
  scan_->run(runs, lanes, [&](Mask judged) {
    Mask near = 0;
    for (const Trigger& trigger : triggers_) near |= runs.where(trigger.is_near, judged);
    for_each_lane(near, [&](std::size_t lane) {
      const std::optional<double> point = first_crossing(runs, lane);
      if (!point) return;
      const double least = time_resolution * std::abs(runs.time(lane)) / runs.lanes.at(dense_output.length, lane);
      runs.lanes.at(dense_output.reach, lane) =
          std::min(1.0, std::max(scan_->share_at(runs.lanes, lane, *point), least));
      cut |= only(lane);
    });
    return cut;
  });
  runs.run(shorten_, cut);
  runs.fail(runs.where(chatters_, cut), chatter);
  return cut;
}

}  // namespace archipel
