#include "solver/core/plugins.hpp"

#include <span>

namespace archipel {
namespace {

std::vector<MigrationOperator::Link> links_for_code(const Links& links) {
  const Inflows& shares = *links.shares();
  std::vector<MigrationOperator::Link> list;
  for (std::size_t to = 0; to + 1 < shares.starts.size(); ++to) {
    for (std::size_t k = shares.starts[to]; k < shares.starts[to + 1]; ++k)
      list.push_back({shares.sources[k], to, links.weight(k)});
  }
  return list;
}

/// The thread's own zeroed scratch space, for states, parameters and results in that order.
std::array<std::span<double>, 3> scratch_for(std::size_t states, std::size_t parameters) {
  thread_local std::vector<double> scratch;
  scratch.assign(2 * states + parameters, 0.0);
  const std::span<double> all(scratch);
  return {all.first(states), all.subspan(states, parameters), all.last(states)};
}

}  // namespace

Plugins::Plugins(Workspace& workspace, const std::vector<CustomDynamics>& dynamics,
                 const std::vector<const Migration*>& migration, const std::function<Expr(const Expr&)>& prepare)
    : workspace_(workspace), results_(workspace.states.each.size()) {
  Block block;
  const auto fields_for = [&](const std::vector<Expr>& values) {
    std::vector<Expr> fields;
    for (const Expr& value : values)
      block.set(fields.emplace_back(workspace.program.field(value->rows)),
                workspace.lowered(prepare(value), workspace.probe()));
    return fields;
  };
  const auto add_result = [&](std::size_t state) {
    if (results_[state] == 0.0)
      block.set(results_[state] = workspace.program.field(workspace.description.patches()), 0.0);
  };
  for (const CustomDynamics& custom : dynamics) {
    local_.push_back({&custom, fields_for(custom.parameters)});
    for (const std::size_t state : custom.states) add_result(state);
  }
  for (const Migration* custom : migration) {
    std::vector<Expr> values = custom->custom_parameters;
    values.push_back(custom->pulses ? custom->pulses->period : 0.0);
    moving_.push_back({custom, fields_for(values), links_for_code(*custom->links)});
    if (const Links& links = *custom->links; links.varying())
      moving_.back().weights = workspace.link_weights.field_for(workspace.program, links.varying(), links.parameters());
    for (const Movement& movement : custom->movements) add_result(movement.state);
  }
  prepare_ = workspace.program.add(std::move(block));
}

void Plugins::evaluate(Runs& runs, Mask lanes) const {
  if (empty()) return;
  runs.run(prepare_, lanes);
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    for (const Local& local : local_) call(local, runs, lane);
    for (const Moving& moving : moving_) call(moving, runs, lane);
  });
}

// A trial stage may dip below zero, which the user's code is spared.
double Plugins::state_at(const Runs& runs, std::size_t lane, std::size_t state, std::size_t patch) const {
  const double value = runs.lanes.rows(workspace_.probe_states.each[state], lane)[patch];
  return value < 0 && workspace_.description.is_bounded(state) ? 0 : value;
}

void Plugins::call(const Local& local, const Runs& runs, std::size_t lane) const {
  const std::vector<std::size_t>& own = local.dynamics->states;
  for (const std::size_t patch : local.dynamics->patches) {
    const auto [states, parameters, result] = scratch_for(own.size(), local.parameters.size());
    for (std::size_t i = 0; i < own.size(); ++i) states[i] = state_at(runs, lane, own[i], patch);
    for (std::size_t i = 0; i < parameters.size(); ++i)
      parameters[i] = runs.lanes.rows(local.parameters[i], lane)[patch];
    local.dynamics->code->evaluate({runs.lanes.at(workspace_.probe_time, lane), patch, states, parameters}, result);
    for (std::size_t i = 0; i < own.size(); ++i) runs.lanes.rows(results_[own[i]], lane)[patch] += result[i];
  }
}

/// They last until this thread's next call. A weight of 0 is no link.
std::span<const MigrationOperator::Link> Plugins::links_in(const Moving& moving, const Lanes& lanes, std::size_t lane) {
  if (!moving.weights) return moving.links;
  thread_local std::vector<MigrationOperator::Link> own;
  own.clear();
  const Rows weights = lanes.rows(*moving.weights, lane);
  for (std::size_t k = 0; k < moving.links.size(); ++k) {
    if (weights[k] != 0) own.push_back({moving.links[k].from, moving.links[k].to, weights[k]});
  }
  return own;
}

void Plugins::call(const Moving& moving, const Runs& runs, std::size_t lane) const {
  const std::vector<Movement>& own = moving.migration->movements;
  const std::size_t patches = workspace_.description.patches();
  const auto [states, parameters, change] = scratch_for(own.size() * patches, (moving.parameters.size() - 1) * patches);
  for (std::size_t i = 0; i < states.size(); ++i) states[i] = state_at(runs, lane, own[i / patches].state, i % patches);
  for (std::size_t i = 0; i < parameters.size(); ++i)
    parameters[i] = runs.lanes.rows(moving.parameters[i / patches], lane)[i % patches];
  moving.migration->custom->move({runs.lanes.at(workspace_.probe_time, lane),
                                  runs.lanes.at(moving.parameters.back(), lane),
                                  links_in(moving, runs.lanes, lane),
                                  {states, patches},
                                  {parameters, patches}},
                                 {change, patches});
  for (std::size_t i = 0; i < change.size(); ++i)
    runs.lanes.rows(results_[own[i / patches].state], lane)[i % patches] += change[i];
}

}  // namespace archipel
