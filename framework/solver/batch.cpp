#include "solver/batch.hpp"

#include <cmath>
#include <utility>

#include "platform/processor.hpp"

namespace archipel {
namespace {

/// Gives a batch of one lane the run that is in a lane of another.
class Handover : public BatchDriver {
 public:
  Handover(BatchDriver& owner, std::size_t lane, double others, std::string checkpoint)
      : owner_(owner), lane_(lane), others_(others), checkpoint_(std::move(checkpoint)) {}

  [[nodiscard]] const std::vector<Array>& arrays() const override { return owner_.arrays(); }
  bool take_run(std::size_t /*lane*/) override { return !std::exchange(taken_, true); }
  std::string checkpoint(std::size_t /*lane*/) override { return std::move(checkpoint_); }
  double input(std::size_t /*lane*/, std::size_t which) override { return owner_.input(lane_, which); }
  void adjust_start(std::size_t /*lane*/, Rows states) override { owner_.adjust_start(lane_, states); }
  double* place(std::size_t /*lane*/, std::size_t array, std::size_t species, std::size_t slot) override {
    return owner_.place(lane_, array, species, slot);
  }
  void finish(std::size_t /*lane*/, const Outcome& outcome, Rows states) override {
    Outcome marked = outcome;
    marked.was_stiff = true;
    owner_.finish(lane_, marked, states);
  }
  void report(double progress) override { owner_.report(others_ + progress); }

 private:
  BatchDriver& owner_;
  std::size_t lane_;
  double others_;
  std::string checkpoint_;
  bool taken_ = false;
};

}  // namespace

Batch::Batch(const Engine& engine)
    : engine_(engine),
      workspace_(engine.workspace_),
      history_(workspace_, engine.delays_, engine.shape().lanes()),
      runs_(*engine.code_, workspace_.time, &history_),
      stepper_(engine.stepper_->copy()) {}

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
  for (std::size_t turn = 1; fill_lanes(); ++turn) {
    if (runs_.going() != 0) step();
    if (occupied_ != runs_.going()) retire();
    if (!workspace_.method.runs_on_lanes) keep_checkpoint();
    if (turn % report_interval == 0) driver.report(progress());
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
  runs_.run(engine_.open_, lanes);
  runs_.run(engine_.derive_, lanes);
  for_each_lane(
      lanes, [&](std::size_t lane) { driver_->adjust_start(lane, runs_.lanes.rows(workspace_.states.whole, lane)); });
  history_.begin(runs_, lanes);
  if (engine_.actions_.start_check) engine_.actions_.start_check->apply(runs_, lanes);
  instant(lanes, lanes, lanes);
}

void Batch::step() {
  steps_ += static_cast<std::size_t>(std::popcount(runs_.going()));
  const auto [taken, arrived] = stepper_->advance(runs_);
  Mask cut = 0;
  if (workspace_.kept_dense_output()) {
    cut = engine_.triggers_.cut(runs_, taken);
    history_.append(runs_, taken);
    engine_.measures_.follow(runs_, taken);
    engine_.recorder_.along_step(runs_, taken, *driver_);
  }
  if (workspace_.method.is_stochastic()) {
    observe_states(taken);
    cut |= engine_.triggers_.test(runs_, taken);
  }
  engine_.troughs_.after_step(runs_, taken);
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
  jumped |= switched | migrate(lanes);
  Mask stopping = 0;
  const Mask fired = fire_events(lanes, stopping);
  jumped |= fired;

  engine_.measures_.tally(runs_, stepped | starting);
  engine_.recorder_.at_instant(runs_, lanes, *driver_);
  if (engine_.rates_) engine_.rates_->boundary().update_held(runs_, lanes);
  engine_.troughs_.after_event(runs_, fired | starting);
  history_.schedule_echoes(runs_, lanes, jumped);
  stepper_->restart(lanes);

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
    const Outcome& outcome = runs_.outcome(lane);
    if (outcome.status == Status::pending) return redo_as_stiff(lane);
    engine_.recorder_.conclude(runs_, lane, outcome, *driver_);
    driver_->finish(lane, outcome, states);
  });
}

void Batch::redo_as_stiff(std::size_t lane, std::string checkpoint) {
  if (!stiff_batch_) stiff_batch_ = std::make_unique<Batch>(engine_.stiff_engine());
  Handover handover(*driver_, lane, progress(), std::move(checkpoint));
  handed_over_ = lane;
  stiff_batch_->work(handover);
  handed_over_.reset();
}

double Batch::progress() const {
  double elapsed = 0;
  for_each_lane(runs_.going(), [&](std::size_t lane) { elapsed += runs_.time(lane) - workspace_.description.start; });
  return elapsed / workspace_.span();
}

}  // namespace archipel
