#include "solver/events/actions.hpp"

#include <algorithm>

#include "description/variation.hpp"
#include "expression/calculus.hpp"
#include "solver/ode/rates.hpp"

namespace archipel {
namespace {

std::vector<const Requirement*> requirements_at(const Description& description, std::optional<std::size_t> pulses) {
  std::vector<const Requirement*> found;
  for (const Requirement& requirement : description.requirements) {
    if (requirement.at_pulses_of == pulses) found.push_back(&requirement);
  }
  return found;
}

/// Whether random numbers are still drawn after the start.
bool is_random(const Description& description) {
  return description.method().is_stochastic() ||
         std::ranges::any_of(description.expressions(), [](const Expr& e) { return e.varies(with_fresh_draw); });
}

Change::Plan map_plan(const Dynamics& dynamics) {
  Change::Plan plan{
      .label = "a step of the map", .lag = 1, .custom_dynamics = dynamics.custom.empty() ? nullptr : &dynamics.custom};
  for (const State& state : dynamics.states) plan.assignments.push_back({state.symbol, state.law});
  return plan;
}

Change::Plan pulse_plan(const Description& description, std::size_t index) {
  const Migration& migration = description.migration[index];
  Change::Plan plan{.label = migration.label,
                    .is_checked = migration.custom != nullptr,
                    .requirements = requirements_at(description, index),
                    .custom_migration = migration.custom ? &migration : nullptr};
  plan.assignments = pulse_of(description, migration);
  return plan;
}

/// The leavers are binomial, and so are those of them who survive. Immigrants are Poisson.
std::vector<Assignment> whole_pulse(Workspace& workspace, const Migration& migration,
                                    std::vector<Dispersal>& dispersals) {
  const auto routes = std::make_shared<const LaneRoutes>(workspace, *migration.links);
  const Expr& period = migration.pulses->period;
  const auto draw = [&] { return workspace.draw(Workspace::Drawer::pulses); };
  std::vector<Assignment> assignments;
  for (const Movement& movement : migration.movements) {
    const Expr& x = workspace.description.dynamics.states[movement.state].symbol;
    const Expr leavers = draw().binomial(x, migration.leaving_share(movement, period));
    const Expr survivors = draw().binomial(leavers, movement.survival);
    const Expr immigrants = draw().poisson(movement.immigration * period);
    assignments.push_back({x, x - leavers + immigrants});
    if (movement.counter)
      add_to(assignments, workspace.description.dynamics.states[*movement.counter].symbol, immigrants);
    const Dispersal& dispersal = dispersals.emplace_back(workspace, movement.state, routes, movement.counter);
    std::ranges::copy(dispersal.sending(survivors, draw()), std::back_inserter(assignments));
  }
  return assignments;
}

/// Whole individuals stay whole, and on average nothing is rounded away.
std::vector<Assignment> assignments_of(Workspace& workspace, const Event& event) {
  std::vector<Assignment> assignments = event.set;
  for (auto& [target, value] : assignments) {
    if (target.is(Op::state) && workspace.method.counts_individuals())
      value = workspace.draw(Workspace::Drawer::events).rounded(value);
  }
  return assignments;
}

}  // namespace

Condition::Condition(Workspace& workspace, const Clocks& clocks, Switches& switches, Triggers& triggers,
                     const Event& event, Block& rearming)
    : is_ready_(workspace.program.flag()),
      fires_(workspace.program.flag()),
      is_endless_(workspace.program.flag()),
      endless_{event.label + " fires at shorter and shorter intervals, so time cannot advance",
               "Make its 'set' move the state clearly away from the condition, or stop the run before this time."} {
  const Expr holds = workspace.lowered(event.where && switches.holds_now(*event.when));
  const Expr armed =
      workspace.field_from(1.0, std::max({event.where->rows, (*event.when)->rows, workspace.patch_time->rows}));
  firing_ = workspace.program.field(armed->rows);
  // In a patch that waits for the others, pulses and timed events are still to come, and they go first.
  const Expr fires = armed && holds && !clocks.is_waiting();
  Block block;
  block.set(firing_, fires);
  block.set(armed, choose(clocks.is_waiting(), armed, !holds));
  block.mark(fires_, fires);
  detect_accumulation(workspace, block, fires);
  test_ = workspace.program.add(std::move(block));
  rearming.set(armed, armed || !holds);
  rearming.mark(is_ready_, armed && holds);
  if (workspace.method.is_stochastic()) triggers.watch(armed && holds);
  if (workspace.method.is_event_driven()) {
    const Expr between_instants = workspace.lowered(event.where && switches.frozen(*event.when));
    workspace.watched.push_back({Watched::Kind::condition, between_instants, armed});
  }
  if (switches.moves_within_steps(*event.when))
    triggers.add(choose(event.where, margin(guarded(workspace, switches.frozen(*event.when))), -1.0), armed);
}

// Firings pile up at one time if their gaps keep shrinking, as a bouncing ball's do, or are next to nothing.
// Random gaps may well shrink a few times in a row.
void Condition::detect_accumulation(Workspace& workspace, Block& block, const Expr& fires) const {
  // A gap has shrunk if it is under this share of the last. Equal gaps differ a little by numerical error.
  constexpr double shrinking_ratio = 0.99999;
  // At gaps under this share of the run, it would take more firings than any run is allowed.
  constexpr double negligible_gap = 1e-10;
  // The run fails only once it is within this share of its length from the time at which the firings pile up.
  constexpr double accumulation_distance = 1e-6;
  // It takes this many such firings in a row, since a few may come close together by coincidence.
  constexpr double least_rapid_firings = 6;

  const Expr last_time = workspace.field_from(-infinity, firing_->rows);
  const Expr last_gap = workspace.field_from(0.0, firing_->rows);
  const Expr rapid_firings = workspace.field_from(0.0, firing_->rows);
  const Expr gap = workspace.patch_time - last_time;
  const Expr shrinks = is_random(workspace.description) ? 0.0 : gap < shrinking_ratio * last_gap;
  const Expr count = choose(shrinks || gap < negligible_gap * workspace.span(), rapid_firings + 1.0, 0.0);
  block.set(last_time, choose(fires, workspace.patch_time, last_time));
  block.set(last_gap, choose(fires, gap, last_gap));
  block.set(rapid_firings, choose(fires, count, rapid_firings));
  // The gaps to come, if they go on shrinking at this rate, add up to gap^2/(last_gap - gap).
  const Expr ends_soon = gap * gap <= accumulation_distance * workspace.span() * (last_gap - gap) ||
                         gap < negligible_gap * workspace.span();
  block.mark(is_endless_, fires && count >= least_rapid_firings && ends_soon);
}

Mask Condition::test(Runs& runs, Mask lanes) const {
  lanes = runs.where(is_ready_, lanes);
  if (lanes == 0) return 0;
  runs.run(test_, lanes);
  runs.fail(runs.where(is_endless_, lanes), endless_);
  return runs.where(fires_, lanes);
}

Actions::Actions(Workspace& workspace, Clocks& clocks, Switches& switches, Signs& signs, Triggers& triggers) {
  const Description& description = workspace.description;
  if (description.dynamics.is_map) {
    map_step.emplace().clock = clocks.add(Schedule{description.start + 1, 1.0});
    map_step->change.emplace(workspace, signs, map_plan(description.dynamics));
  }
  for (std::size_t i = 0; i < description.migration.size(); ++i) {
    const std::optional<Schedule>& schedule = description.migration[i].pulses;
    if (!schedule) continue;
    pulses.emplace_back().clock = clocks.add(*schedule);
    Change::Plan plan = pulse_plan(description, i);
    if (description.method().counts_individuals())
      plan.assignments = whole_pulse(workspace, description.migration[i], pulses.back().dispersals);
    pulses.back().change.emplace(workspace, signs, plan);
  }
  Block rearming;
  for (const Event& event : description.events) {
    Action& action = events.emplace_back();
    if (event.when) {
      action.condition.emplace(workspace, clocks, switches, triggers, event, rearming);
    } else {
      action.clock = event.every ? clocks.add(*event.every) : clocks.add(event.at);
    }
    action.change.emplace(workspace, signs,
                          Change::Plan{.label = event.label,
                                       .assignments = assignments_of(workspace, event),
                                       .where = event.when ? action.condition->firing() : event.where,
                                       .is_by_patch_time = event.when.has_value()});
    action.sets_parameters =
        std::ranges::any_of(event.set, [](const Assignment& set) { return set.target.is(Op::event_parameter); });
    action.stops = event.stop;
    if (!event.warning.empty()) action.warning = {event.warning, event.hint};
  }
  rearm = workspace.program.add(std::move(rearming));
  Block renewing;
  if (description.draws()) renewing.set(workspace.draw_counter, workspace.draw_counter + 1.0);
  renew = workspace.program.add(std::move(renewing));
  std::vector<const Requirement*> standing = requirements_at(description, std::nullopt);
  if (!standing.empty()) start_check.emplace(workspace, signs, Change::Plan{.requirements = standing});
  std::erase_if(standing, [](const Requirement* one) { return !one->broken.varies(during_run | with_fresh_draw); });
  if (!standing.empty())
    step_check.emplace(workspace, signs, Change::Plan{.is_by_patch_time = true, .requirements = standing});
}

}  // namespace archipel
