#include "solver/core/workspace.hpp"

#include <stdexcept>
#include <utility>

#include "solver/core/history.hpp"

namespace archipel {

Moment DenseOutput::at(const Expr& share) const {
  Moment moment{multiply_add(share, length, start), {}, choose(share < 1.0, 1.0, -1.0)};
  for (std::size_t s = 0; s < origin.each.size(); ++s) {
    Expr sum;
    for (std::size_t k = coefficients.size(); k-- > 0;)
      sum = multiply_add(k % 2 == 0 ? 1.0 - share : share, sum, coefficients[k].each[s]);
    moment.states.push_back(multiply_add(share, sum, origin.each[s]));
  }
  return moment;
}

Workspace::Workspace(const Description& scenario, const MethodTraits& chosen, Use per_run)
    : description(scenario), method(chosen), once_a_run(per_run) {
  for (std::size_t i = 0; i < description.inputs(); ++i) inputs.push_back(program.field());
  for (const Expr& event_parameter : description.event_parameters)
    event_parameters.push_back(field_from(not_a_number, event_parameter->rows));
  time = field_from(description.start);
  if (description.draws()) draw_counter = field_from(0.0);
  states = state_field();
  for (std::size_t s = 0; s < states.each.size(); ++s)
    opening.set(states.each[s], lowered_once(description.dynamics.states[s].initial));
  probe_time = program.field();
  probe_side = program.field();
  probe_length = field_from(1.0);
  probe_states = state_field();
}

Block Workspace::probing(const Moment& moment) const {
  Block block;
  block.set(probe_time, moment.time);
  block.set(probe_side, moment.side);
  block.set(probe_states.each, moment.states);
  return block;
}

Rewriter Workspace::lowering(const Moment& moment, bool beforehand) {
  // A delayed time may miss a jump in the past by the slack of an instant, so twice that puts it on the side wanted.
  static constexpr double side_slacks = 2;
  return Rewriter([this, moment, beforehand](const Expr& e, Rewriter& self) -> std::optional<Expr> {
    switch (e->op) {
      case Op::time: return moment.time;
      case Op::state: return moment.states[e->index];
      case Op::input: return inputs[e->index];
      case Op::event_parameter: return event_parameters[e->index];
      case Op::draw_counter: return draw_counter;
      case Op::delay:
        return past_value(*this, e[0], moment.time - self(e[1]), side_slacks * moment.side * slack(moment.time));
      default: break;
    }
    if (!beforehand || e->args.empty() || e.varies(with_time | with_state | with_past)) return std::nullopt;
    return worked_out_beforehand(e);
  });
}

Expr Workspace::worked_out_beforehand(const Expr& e) {
  const auto [entry, added] = derived_fields_.try_emplace(e);
  if (added) {
    entry->second = program.field(e->rows);
    derived.set(entry->second, lowered_once(e));
  }
  return entry->second;
}

std::vector<Expr> Workspace::lowered(const std::vector<Expr>& all, const Moment& moment) {
  return lowering(moment, true)(all);
}

Expr Workspace::lowered_once(const Expr& e) { return lowering(e.varies(during_run) ? now() : Moment(), false)(e); }

StateField Workspace::state_field() {
  const Expr whole = program.field(description.dynamics.states.size() * description.patches());
  return {whole, slices(whole, description.patches())};
}

Expr Workspace::field_from(const Expr& first, std::size_t rows) {
  Expr field = program.field(rows);
  opening.set(field, lowered_once(first));
  return field;
}

Draw Workspace::draw(Drawer drawer, const Expr& count, Chance::Reach reach) {
  if (drawer < std::exchange(last_drawer_, drawer)) throw std::logic_error("random keys were asked for out of order");
  return description.chance.draw(description.chance.purposes + draws_made_++, count, reach);
}

const DenseOutput& Workspace::dense_output() {
  if (!dense_output_) {
    if (!takes_requests_) throw std::logic_error("the dense output was asked for after the stepper was built");
    dense_output_ = DenseOutput{program.field(), program.field(), program.field(), state_field(), {}};
    for (std::size_t k = 0; k < method.dense_degree; ++k) dense_output_->coefficients.push_back(state_field());
  }
  return *dense_output_;
}

Moment Workspace::bounded(Moment moment) const {
  for (std::size_t s = 0; s < moment.states.size(); ++s) {
    if (description.is_bounded(s)) moment.states[s] = greater(0.0, moment.states[s]);
  }
  return moment;
}

}  // namespace archipel
