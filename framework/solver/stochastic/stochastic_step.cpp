#include "solver/stochastic/stochastic_step.hpp"

#include <cmath>

#include "solver/ode/step_monitor.hpp"

namespace archipel {

StochasticStep::StochasticStep(Workspace& workspace, StepEnd end)
    : workspace_(workspace),
      end_(std::move(end)),
      count_(workspace.field_from(0.0)),
      arrived_(workspace.program.flag()),
      stuck_(workspace.program.flag()) {}

void StochasticStep::commit(Block block, const std::vector<Expr>& states) {
  Expr is_lost;
  for (const Expr& state : states) is_lost = is_lost || !(absolute(state) < infinity);
  const Expr stuck = in_any_patch(is_lost);
  for (std::size_t s = 0; s < states.size(); ++s)
    block.set(workspace_.states.each[s], choose(stuck, workspace_.states.each[s], states[s]));
  block.set(workspace_.time, choose(stuck, workspace_.time, end_.time));
  block.set(count_, count_ + 1.0);
  block.mark(arrived_, end_.is_due);
  block.mark(stuck_, stuck);
  if (const std::optional<DenseOutput>& dense_output = workspace_.kept_dense_output()) {
    block.set(dense_output->start, workspace_.time);
    block.set(dense_output->length, length());
    block.set(dense_output->origin.each, workspace_.states.each);
    if (!dense_output->coefficients.empty()) {
      for (std::size_t s = 0; s < states.size(); ++s)
        block.set(dense_output->coefficients.front().each[s], states[s] - workspace_.states.each[s]);
    }
  }
  step_ = workspace_.program.add(std::move(block));
}

Kernel StochasticStep::add_skip(const Clocks& clocks) {
  const Expr now = clocks.grid_steps_to(workspace_.time + workspace_.slack(workspace_.time));
  const Expr last = clocks.grid_steps_to(clocks.due()) - 1.0;
  Block block;
  block.set(workspace_.time, choose(now < last, clocks.grid_time(last), workspace_.time));
  block.set(count_, count_ + greater(last - now, 0.0));
  return workspace_.program.add(std::move(block));
}

Stepper::Step StochasticStep::conclude(Runs& runs) const {
  // A state this large before a step with no finite result means a blow-up. It is far less than `blow_up_size`, since
  // such a step is not tried again in shorter ones, and can overflow from a much smaller state.
  constexpr double exploding_size = 1e30;
  for_each_lane(runs.where(stuck_, runs.going()), [&](std::size_t lane) {
    const Rows states = runs.lanes.rows(workspace_.states.whole, lane);
    for (std::size_t i = 0; i < workspace_.states.whole->rows; ++i) {
      if (std::abs(states[i]) > exploding_size) return runs.end(only(lane), Status::blow_up);
    }
    runs.fail(only(lane), undefined_rates());
  });
  return {runs.going(), runs.where(arrived_, runs.going())};
}

}  // namespace archipel
