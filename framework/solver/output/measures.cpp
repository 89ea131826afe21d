#include "solver/output/measures.hpp"

#include <algorithm>
#include <cmath>

#include "description/range_check.hpp"
#include "expression/calculus.hpp"
#include "solver/ode/patch_times.hpp"

namespace archipel {

Measures::Measures(Workspace& workspace, Clocks& clocks, Switches& switches)
    : workspace_(workspace), clocks_(clocks), switches_(switches) {
  Rewriter reduced(
      [&](const Expr& e, Rewriter& /*self*/) { return is_across_time(e->op) ? std::optional(add(e)) : std::nullopt; });
  Block conclusion;
  for (const Output& measure : workspace.description.measures) {
    std::vector<Expr>& fields = results_.emplace_back();
    for (const Expr& written : measure.values) {
      const Expr value = reduced(workspace.has_patch_times() ? patch_by_patch(written) : written);
      conclusion.set(fields.emplace_back(workspace.program.field(value->rows)), workspace.lowered_once(value));
    }
  }
  conclude_ = workspace.program.add(std::move(conclusion), workspace.once_a_run);
  look_ = workspace.program.add(std::move(looking_));
  tally_ = workspace.program.add(std::move(tallying_));
  if (!requests_.empty()) along_steps_.emplace(workspace, requests_);
}

/// The value of a reduction once the run has ended.
Expr Measures::add(const Expr& reduction) {
  const Expr& e = reduction[0];
  if (reduction.is(Op::final)) return forgiving(e);
  if (reduction.is(Op::first_time)) return add_first_time(e);
  const Expr from = reduction->args.size() > 1 ? reduction[1] : workspace_.description.start;
  if (from != workspace_.description.start) clocks_.add(std::vector{from});
  const Expr value = reduction.is(Op::time_mean)  ? add_mean(e, from)
                     : reduction.is(Op::time_max) ? add_greatest(e, from)
                                                  : -add_greatest(-e, from);
  // A polynomial through samples that are 0 or more may dip below 0 between them.
  const Expr is_dip = is_surely_not_negative(workspace_.description, e) ? value <= 0.0 : 0.0;
  return choose(has_reached(workspace_.time, from), choose(is_dip, 0.0, value), not_a_number);
}

Expr Measures::has_reached(const Expr& time, const Expr& from) const {
  return from == workspace_.description.start ? 1.0 : from <= time + workspace_.slack(time);
}

Expr Measures::step_counts(const Expr& from) {
  return workspace_.lowered(has_reached(workspace_.dense_output().start, from));
}

Expr Measures::add_mean(const Expr& e, const Expr& from) {
  const Expr total = workspace_.field_from(0.0, e->rows);
  // An event brings only its own patches up to date, so there each has its own clock.
  const bool follows_events = workspace_.method.is_event_driven() && !switches_.moves_within_steps(e);
  const Expr weight = follows_events ? workspace_.field_from(0.0, e->rows) : workspace_.step_field();
  if (workspace_.description.dynamics.is_map) {
    const Expr counts = workspace_.lowered(has_reached(workspace_.time, from));
    tallying_.set(total, choose(counts, total + workspace_.lowered(forgiving(e)), total));
    tallying_.set(weight, weight + counts);
  } else if (!switches_.moves_within_steps(e)) {
    sum_between_looks(e, from, total, weight);
  } else {
    requests_.push_back({Op::time_mean, switches_.frozen(e), step_counts(from), total, weight});
  }
  return choose(weight > 0.0, total / weight, forgiving(e));
}

// Between exact events the value holds still. Over a step of the other methods it is taken to move in a line.
void Measures::sum_between_looks(const Expr& e, const Expr& from, const Expr& total, const Expr& weight) {
  const Expr value = workspace_.lowered(switches_.frozen(e));
  const Expr last = workspace_.program.field(e->rows);
  const Expr since = workspace_.field_from(workspace_.description.start, weight->rows);
  const Expr length = workspace_.time - since;
  const Expr counts = length > 0.0 && workspace_.lowered(has_reached(since, from));
  const Expr mean = workspace_.method.is_event_driven() ? last : 0.5 * (last + value);
  looking_.set(total, choose(counts, multiply_add(length, mean, total), total));
  looking_.set(weight, choose(counts, weight + length, weight));
  looking_.set(last, value);
  looking_.set(since, workspace_.time);
  watch({.kind = Watched::Kind::mean, .value = e, .result = total, .weight = weight, .since = since, .last = last},
        from);
}

/// Lets an event-driven method do between two looks what a look does. The value is given in the scenario's symbols.
void Measures::watch(Watched watched, const Expr& from) {
  if (!workspace_.method.is_event_driven()) return;
  watched.value = workspace_.lowered(switches_.frozen(watched.value));
  watched.counts = workspace_.field_from(1.0);
  if (from != workspace_.description.start)
    looking_.set(watched.counts, workspace_.lowered(has_reached(workspace_.time, from)));
  workspace_.watched.push_back(std::move(watched));
}

Expr Measures::add_greatest(const Expr& e, const Expr& from) {
  Expr best = workspace_.field_from(-infinity, e->rows);
  looking_.set(best, choose(workspace_.lowered(has_reached(workspace_.time, from)) && !clocks_.is_waiting(),
                            apply(Op::max, {best, workspace_.lowered(forgiving(e))}), best));
  watch({Watched::Kind::greatest, e, best}, from);
  if (switches_.moves_within_steps(e))
    requests_.push_back({Op::time_max, switches_.frozen(e), step_counts(from), best});
  return best;
}

Expr Measures::add_first_time(const Expr& condition) {
  Expr found = workspace_.field_from(not_a_number, condition->rows);
  looking_.set(found,
               choose(is_nan(found) && workspace_.lowered(switches_.holds_now(condition)) && !clocks_.is_waiting(),
                      workspace_.patch_time, found));
  watch({Watched::Kind::first_time, condition, found}, workspace_.description.start);
  if (switches_.moves_within_steps(condition))
    requests_.push_back({Op::first_time, margin(switches_.frozen(condition)), is_nan(found), found});
  return found;
}

}  // namespace archipel
