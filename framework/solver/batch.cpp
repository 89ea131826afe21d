#include "solver/batch.hpp"

#include <cmath>
#include <utility>

#include "platform/processor.hpp"

namespace archipel {

Batch::Batch(const Engine& engine)
    : engine_(engine),
      workspace_(engine.workspace_),
      history_(workspace_, engine.delays_, engine.shape().lanes()),
      runs_(*engine.code_, workspace_.time, &history_),
      stepper_(engine.stepper_->copy()),
      pauses_(runs_.lanes.count()) {}

void Batch::work(BatchDriver& driver) {
  const FlushToZero flush_to_zero;
  driver_ = &driver;
  has_more_ = true;
  occupied_ = 0;
  runs_.end(runs_.going(), Status::pending);
  // A step of a small model is so cheap that a report after each would slow it. So reports come once for about this
  // many states stepped, which for a large model is at every step.
  constexpr std::size_t states_between_reports = 1000;
  const std::size_t report_interval = 1 + states_between_reports / workspace_.states.whole->rows;
  turns_ = 0;
  while (fill_lanes()) {
    if (runs_.going() != 0) step();
    if (occupied_ != runs_.going()) retire();
    for_each_lane(stepper_->with_memory(runs_), [&](std::size_t lane) { keep_checkpoint(lane); });
    if (++turns_ < report_interval) continue;
    turns_ = 0;
    driver.report(progress());
  }
}

bool Batch::fill_lanes() {
  if (!has_more_) return occupied_ != 0;
  Mask fresh = 0;
  for_each_lane(runs_.lanes.all() & ~occupied_, [&](std::size_t lane) {
    has_more_ = has_more_ && driver_->take_run(lane);
    if (!has_more_ || resume(lane, driver_->checkpoint(lane))) return;
    for (std::size_t i = 0; i < workspace_.inputs.size(); ++i)
      runs_.lanes.at(workspace_.inputs[i], lane) = driver_->input(lane, i);
    fresh |= only(lane);
  });
  if (fresh != 0) begin(fresh);
  return occupied_ != 0 || has_more_;
}

void Batch::begin(Mask lanes) {
  occupied_ |= lanes;
  runs_.begin(lanes);
  workspace_.link_weights.fill(runs_.lanes, lanes, workspace_.inputs);
  runs_.run(engine_.open_, lanes);
  runs_.run(engine_.derive_, lanes);
  for_each_lane(
      lanes, [&](std::size_t lane) { driver_->adjust_start(lane, runs_.lanes.rows(workspace_.states.whole, lane)); });
  history_.begin(runs_, lanes);
  engine_.recorder_.begin(runs_, lanes);
  if (engine_.actions_.start_check) engine_.actions_.start_check->apply(runs_, lanes);
  instant(lanes, lanes, lanes);
}

void Batch::step() {
  steps_ += static_cast<std::size_t>(std::popcount(runs_.going()));
  const auto [taken, arrived, screened] = stepper_->advance(runs_);
  Mask cut = 0;
  if (workspace_.kept_dense_output()) {
    cut = engine_.triggers_.cut(runs_, taken);
    history_.append(runs_, taken);
    engine_.measures_.follow(runs_, taken);
    turns_ += engine_.recorder_.along_step(runs_, taken, *driver_);
  }
  if (workspace_.method.is_stochastic()) {
    observe_states(taken);
    cut |= engine_.triggers_.test(runs_, taken);
  }
  engine_.troughs_.after_step(runs_, taken, screened & ~cut);
  if (engine_.actions_.step_check) engine_.actions_.step_check->apply(runs_, taken);
  if ((arrived | cut) != 0) instant(arrived | cut, cut, 0);
}

void Batch::instant(Mask lanes, Mask jumped, Mask starting) {
  const Actions& actions = engine_.actions_;
  engine_.clocks_.tick(runs_, lanes);
  const Mask switched = engine_.switches_.fired(runs_, lanes);
  engine_.switches_.update(runs_, switched);

  const Mask stepped = actions.map_step ? actions.map_step->due(runs_, lanes) : 0;
  if (stepped != 0) actions.map_step->change->apply(runs_, stepped);
  runs_.run(actions.renew, stepped);
  has_new_draws_ = stepped | starting;
  observe_states(lanes);
  const Mask pulsed = migrate(lanes);
  jumped |= switched | pulsed;
  Mask stopping = 0;
  const Mask fired = fire_events(lanes, stopping);
  jumped |= fired;

  engine_.measures_.tally(runs_, stepped | starting);
  engine_.recorder_.at_instant(runs_, lanes, *driver_);
  if (engine_.rates_) engine_.rates_->boundary().update_held(runs_, lanes);
  engine_.troughs_.after_event(runs_, fired | starting | (engine_.troughs_.has_filling_states() ? pulsed : 0));
  history_.schedule_echoes(runs_, lanes, jumped);
  stepper_->restart(runs_, lanes);

  const Mask at_end = runs_.where(engine_.end_.fires, lanes);
  if ((at_end | stopping) == 0) return;
  runs_.lanes.fill(workspace_.time, at_end, workspace_.description.end);
  runs_.end(stopping, Status::stopped);
  runs_.end(at_end, Status::ok);
}

/// The states have changed: measures see them, and conditions that are now false can fire again.
void Batch::observe_states(Mask lanes) {
  engine_.measures_.look(runs_, lanes);
  runs_.run(engine_.actions_.rearm, lanes);
}

void Batch::act(const Action& action, Mask lanes) {
  if (lanes == 0) return;
  runs_.run(engine_.actions_.renew, lanes & ~has_new_draws_);
  has_new_draws_ |= lanes;
  action.change->apply(runs_, lanes);
  for (const Dispersal& dispersal : action.dispersals) dispersal.deliver(runs_, lanes);
  if (action.warning) runs_.warn(lanes, *action.warning);
  if (action.sets_parameters) {
    runs_.run(engine_.derive_, lanes);
    engine_.switches_.update(runs_, lanes);
  }
  observe_states(lanes);
}

Mask Batch::migrate(Mask lanes) {
  Mask pulsed = 0;
  for (const Action& pulse : engine_.actions_.pulses) pulsed |= pulse.due(runs_, lanes);
  if (pulsed == 0) return 0;
  engine_.recorder_.at_pulse(runs_, pulsed, Array::Kind::before_pulse, *driver_);
  for (const Action& pulse : engine_.actions_.pulses) act(pulse, pulse.due(runs_, lanes));
  engine_.recorder_.at_pulse(runs_, pulsed, Array::Kind::after_pulse, *driver_);
  return pulsed;
}

Mask Batch::fire_events(Mask lanes, Mask& stopping) {
  Mask all_fired = 0;
  for (bool first_round = true; lanes != 0; first_round = false) {
    Mask fired = 0;
    for (const Action& event : engine_.actions_.events) {
      const Mask due = first_round || event.condition ? event.due(runs_, lanes) : 0;
      act(event, due);
      fired |= due;
      if (event.stops) stopping |= due;
    }
    all_fired |= fired;
    has_new_draws_ = 0;
    lanes = fired & ~stopping;
  }
  return all_fired;
}

void Batch::retire() {
  static const Diagnostic undefined{"a state is not a number",
                                    "Look for 0/0 in the rate, share, survival or immigration of a pulse."};
  const Mask ended = occupied_ & ~runs_.going();
  engine_.measures_.conclude(runs_, ended);
  for_each_lane(ended, [&](std::size_t lane) {
    occupied_ &= ~only(lane);
    const Rows states = runs_.lanes.rows(workspace_.states.whole, lane);
    if (runs_.outcome(lane).status <= Status::stopped) {
      for (std::size_t i = 0; i < workspace_.states.whole->rows; ++i) {
        if (!std::isnan(states[i])) continue;
        runs_.overrule(lane, undefined, i);
        break;
      }
    }
    if (workspace_.has_patch_times()) warn_of_later_patches(lane);
    const Outcome& outcome = runs_.outcome(lane);
    pauses_[lane] = {};
    engine_.recorder_.conclude(runs_, lane, outcome, *driver_);
    driver_->finish(lane, outcome, states);
  });
}

void Batch::warn_of_later_patches(std::size_t lane) {
  static const Diagnostic ahead{
      "one patch blew up after others had been solved to a later time, so their measures include that time",
      "To stop all patches together, add an event such as {when: x > 1e100, stop: true}."};
  if (runs_.outcome(lane).status != Status::blow_up || workspace_.description.measures.empty()) return;
  const Rows times = runs_.lanes.rows(workspace_.patch_time, lane);
  for (std::size_t patch = 0; patch < workspace_.patch_time->rows; ++patch) {
    if (times[patch] > runs_.time(lane)) return runs_.warn_at(lane, ahead, runs_.time(lane));
  }
}

double Batch::progress() const {
  double elapsed = 0;
  for_each_lane(runs_.going(), [&](std::size_t lane) { elapsed += runs_.time(lane) - workspace_.description.start; });
  return elapsed / workspace_.span();
}

}  // namespace archipel
