#include "solver/core/clocks.hpp"

#include <algorithm>
#include <stdexcept>

namespace archipel {

Clock Clocks::add_manual(const Expr& first, bool quiet) {
  if (tick_) throw std::logic_error("a clock was added after the others were finished");
  Clock clock{workspace_.field_from(first), workspace_.program.flag()};
  ticking_.mark(clock.fires, clock.next <= latest_now());
  next_times_.emplace_back(clock.next, quiet);
  return clock;
}

// Times are counted, not summed, so that rounding does not build up.
Clock Clocks::add(const Schedule& schedule) {
  Clock clock = add_manual(schedule.first, false);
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
  Clock clock = add_manual(first, false);
  Block move_on;
  move_on.set(clock.next, next);
  lists_.emplace_back(clock.fires, workspace_.program.add(std::move(move_on), workspace_.once_a_run));
  return clock;
}

Expr Clocks::due() const {
  Expr earliest = next_times_.front().first;
  for (const auto& [next, quiet] : next_times_) earliest = lesser(next, earliest);
  return earliest;
}

StepEnd Clocks::next_by(const Expr& latest) const {
  const Expr is_due = due() <= latest + workspace_.slack(latest);
  return {choose(is_due, due(), latest), is_due};
}

StepEnd Clocks::next_on_grid() const {
  const Description& description = workspace_.description;
  const Expr passed = apply(Op::floor, {(latest_now() - description.start) / description.solver.step});
  return next_by(description.start + (passed + 1.0) * description.solver.step);
}

double Clocks::next_change(const Runs& runs, std::size_t lane) const {
  double earliest = infinity;
  for (const auto& [next, quiet] : next_times_) {
    if (!quiet) earliest = std::min(earliest, runs.lanes.at(next, lane));
  }
  return earliest;
}

}  // namespace archipel
