#include "solver/core/clocks.hpp"

#include <algorithm>
#include <stdexcept>

namespace archipel {

Clock Clocks::add_manual(const Expr& first) {
  if (tick_) throw std::logic_error("a clock was added after the others were finished");
  Clock clock{workspace_.field_from(first), workspace_.program.flag()};
  ticking_.mark(clock.fires, clock.next <= latest_now());
  next_times_.push_back(clock.next);
  return clock;
}

Clock Clocks::add_for_patches(const Expr& first) {
  if (!workspace_.has_patch_times()) return add_manual(first);
  Clock clock{workspace_.step_field(first), workspace_.program.flag()};
  ticking_.mark(clock.fires, clock.next <= latest(workspace_.patch_time));
  next_in_patch_ = clock.next;
  return clock;
}

void Clocks::finish() {
  if (workspace_.has_patch_times()) ticking_.set(is_waiting_, has_arrived() && latest_now() < due_for_all());
  tick_ = workspace_.program.add(std::move(ticking_));
}

// Times are counted, not summed, so that rounding does not build up.
Clock Clocks::add(const Schedule& schedule) {
  Clock clock = add_manual(schedule.first);
  const Expr fired = workspace_.field_from(0.0);
  const Expr count = fired + (clock.next <= latest_now());
  ticking_.set(fired, count);
  ticking_.set(clock.next,
               multiply_add(count, workspace_.lowered(schedule.period), workspace_.lowered(schedule.first)));
  return clock;
}

Clock Clocks::add(const std::vector<Expr>& times) {
  StepFunction fixed;
  std::vector<Expr> swept;
  for (const Expr& time : times) {
    if (time.is(Op::constant)) {
      fixed.knots.push_back(time->value);
    } else {
      swept.push_back(time);
    }
  }
  std::ranges::sort(fixed.knots);
  fixed.values = fixed.knots;
  fixed.values.push_back(infinity);

  Expr first = fixed.values.front();
  Expr next = fixed.knots.empty() ? first : lookup(fixed, latest_now());
  for (const Expr& time : swept) {
    first = lesser(time, first);
    next = lesser(choose(workspace_.lowered(time) > latest_now(), workspace_.lowered(time), infinity), next);
  }
  Clock clock = add_manual(first);
  Block move_on;
  move_on.set(clock.next, next);
  lists_.emplace_back(clock.fires, workspace_.program.add(std::move(move_on), workspace_.once_a_run));
  return clock;
}

Expr Clocks::due_for_all() const {
  return joined_in_pairs(next_times_, [](const Expr& earlier, const Expr& added) { return lesser(added, earlier); });
}

Expr Clocks::due() const { return next_in_patch_ ? lesser(*next_in_patch_, due_for_all()) : due_for_all(); }

Expr Clocks::has_arrived() const {
  return workspace_.has_patch_times() ? due_for_all() <= latest(workspace_.patch_time) : 0.0;
}

StepEnd Clocks::next_by(const Expr& time) const {
  const Expr is_due = due() <= latest(time);
  return {choose(is_due, due(), time), is_due};
}

StepEnd Clocks::next_on_grid() const { return next_by(grid_time(grid_steps_to(latest_now()) + 1.0)); }

Expr Clocks::grid_steps_to(const Expr& time) const {
  return apply(Op::floor, {(time - workspace_.description.start) / workspace_.description.solver.step});
}

Expr Clocks::grid_time(const Expr& steps) const {
  return workspace_.description.start + steps * workspace_.description.solver.step;
}

double Clocks::next_instant(const Runs& runs, std::size_t lane) const {
  double earliest = infinity;
  for (const Expr& next : next_times_) earliest = std::min(earliest, runs.lanes.at(next, lane));
  return earliest;
}

}  // namespace archipel
