#include "solver/core/workspace.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "solver/core/history.hpp"

namespace archipel {

Expr greatest_of(std::vector<Expr> values) {
  return joined_in_pairs(std::move(values), [](const Expr& a, const Expr& b) {
    return a == b ? a : apply(Op::max, {a, b});
  });
}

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

std::vector<Expr> DenseOutput::powers(std::size_t state) const {
  std::vector<Expr> powers;
  for (std::size_t k = coefficients.size() + 1; k-- > 0;) {
    // Multiplies by s or by 1 - s.
    std::vector<Expr> product(powers.size() + 1);
    for (std::size_t i = 0; i < powers.size(); ++i) {
      product[i + 1] = k % 2 == 0 ? powers[i] : -powers[i];
      if (k % 2 == 1) product[i] = product[i] + powers[i];
    }
    product.front() = product.front() + (k == 0 ? origin : coefficients[k - 1]).each[state];
    powers = std::move(product);
  }
  return powers;
}

// Beside the straight line, coefficient k has the factor s^a (1 - s)^b, which is greatest at s = a/(a + b).
Interval DenseOutput::bounds(std::size_t state) const {
  const Expr& first = origin.each[state];
  const Expr last = coefficients.empty() ? first : first + coefficients.front().each[state];
  Expr bulge;
  for (std::size_t k = 1; k < coefficients.size(); ++k) {
    const auto degree = static_cast<double>(k + 1);
    const double b = std::floor(degree / 2);
    const double a = degree - b;
    bulge =
        multiply_add(std::pow(a / degree, a) * std::pow(b / degree, b), absolute(coefficients[k].each[state]), bulge);
  }
  return {lesser(first, last) - bulge, greater(first, last) + bulge};
}

Workspace::Workspace(const Description& scenario, const MethodTraits& chosen, Use per_run, bool patch_times)
    : description(scenario), method(chosen), once_a_run(per_run) {
  for (std::size_t i = 0; i < description.inputs(); ++i) inputs.push_back(program.field());
  const Leeway& given = description.solver.leeway;
  leeway = {lowered_once(given.rtol), lowered_once(given.atol), lowered_once(given.first_step)};
  for (const Expr& event_parameter : description.event_parameters)
    event_parameters.push_back(field_from(not_a_number, event_parameter->rows));
  time = field_from(description.start);
  patch_time = patch_times ? field_from(description.start, description.patches()) : time;
  if (description.draws()) draw_counter = field_from(0.0);
  states = state_field();
  for (std::size_t s = 0; s < states.each.size(); ++s)
    opening.set(states.each[s], lowered_once(description.dynamics.states[s].initial));
  probe_time = program.field(patch_time->rows);
  probe_side = program.field();
  probe_length = step_field(1.0);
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
    if (beforehand && !e->args.empty() && !e.varies(with_time | with_state | with_past))
      return worked_out_beforehand(e);
    if (e.is(Op::link_sum)) return with_sent(with_weights_in_field(e), self(e[0]));
    return std::nullopt;
  });
}

Expr Workspace::with_weights_in_field(const Expr& sum) {
  if (sum->args.size() == 1) return sum;
  const Expr field = link_weights.field_for(program, sum->as<Inflows>().varying, parameters_of_links(sum));
  return verbatim({.op = Op::link_sum, .args = {sum[0]}, .index = field->index, .data = sum->data});
}

Expr Workspace::worked_out_beforehand(const Expr& e) {
  const auto [entry, added] = derived_fields_.try_emplace(e);
  if (added) {
    entry->second = program.field(e->rows);
    derived.set(entry->second, lowered_once(e));
  }
  return entry->second;
}

Rewriter& Workspace::lowering_at(const Moment& moment) {
  // A part takes turns among the moments at which it samples a step, and the scan has a dozen.
  constexpr std::size_t most_moments = 16;
  const auto found = std::ranges::find_if(recent_, [&](const Lowering& known) {
    return known.moment.time == moment.time && known.moment.side == moment.side && known.moment.states == moment.states;
  });
  if (found != recent_.end()) {
    recent_.splice(recent_.begin(), recent_, found);
  } else {
    recent_.push_front({moment, lowering(moment, true)});
    if (recent_.size() > most_moments) recent_.pop_back();
  }
  return recent_.front().rewriter;
}

std::vector<Expr> Workspace::lowered(const std::vector<Expr>& all, const Moment& moment) {
  return lowering_at(moment)(all);
}

Expr Workspace::lowered(const Expr& e) {
  if (!now_) now_ = lowering(now(), true);
  return (*now_)(e);
}

Expr Workspace::lowered_once(const Expr& e) {
  if (!e.varies(during_run)) return lowering(Moment(), false)(e);
  if (!once_) once_ = lowering(now_together(), false);
  return (*once_)(e);
}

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

void Workspace::set_time(Block& block, const Expr& value) const {
  block.set(patch_time, value);
  if (has_patch_times()) block.set(time, over_rows(Op::patch_min, value));
}

FinishedProgram Workspace::finish_program() {
  link_weights.close();
  const Kernel open = program.add(std::exchange(opening, {}), once_a_run);
  const Kernel derive = program.add(std::exchange(derived, {}), once_a_run);
  return {std::exchange(program, program.continuation()), open, derive};
}

const DenseOutput& Workspace::dense_output_past(const Expr& when) {
  const bool is_always = when == -infinity || dense_output_from_ == -infinity;
  dense_output_from_ = is_always ? -infinity : (dense_output_ ? lesser(when, dense_output_from_) : when);
  if (!dense_output_) {
    if (!takes_requests_) throw std::logic_error("the dense output was asked for after the stepper was built");
    const std::size_t rows = patch_time->rows;
    dense_output_ = DenseOutput{program.field(rows), program.field(rows), program.field(rows), state_field(), {}};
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
