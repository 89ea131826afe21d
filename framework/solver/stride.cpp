#include "solver/stride.hpp"

#include <cmath>

#include "solver/review.hpp"

namespace archipel {

Stride::Stride(Frame& frame, StepEnd end)
    : frame_(frame),
      end_(std::move(end)),
      count_(frame.field_from(0.0)),
      arrived_(frame.program.flag()),
      stuck_(frame.program.flag()) {}

void Stride::commit(Block block, const std::vector<Expr>& states) {
  Expr is_lost;
  for (const Expr& state : states) is_lost = is_lost || !(absolute(state) < infinity);
  const Expr stuck = in_any_patch(is_lost);
  for (std::size_t s = 0; s < states.size(); ++s)
    block.set(frame_.states.each[s], choose(stuck, frame_.states.each[s], states[s]));
  block.set(frame_.time, choose(stuck, frame_.time, end_.time));
  block.set(count_, count_ + 1.0);
  block.mark(arrived_, end_.is_due);
  block.mark(stuck_, stuck);
  if (const std::optional<Segment>& segment = frame_.kept_segment()) {
    block.set(segment->start, frame_.time);
    block.set(segment->length, length());
    block.set(segment->origin.each, frame_.states.each);
    for (std::size_t s = 0; !segment->coefficients.empty() && s < states.size(); ++s)
      block.set(segment->coefficients.front().each[s], states[s] - frame_.states.each[s]);
  }
  step_ = frame_.program.add(std::move(block));
}

Stepper::Step Stride::conclude(Runs& runs) const {
  for_each_lane(runs.where(stuck_, runs.going()), [&](std::size_t lane) {
    const Rows states = runs.lanes.rows(frame_.states.whole, lane);
    for (std::size_t i = 0; i < frame_.states.whole->rows; ++i) {
      if (std::abs(states[i]) > 1e30) return runs.end(only(lane), Status::blow_up);
    }
    runs.fail(only(lane), undefined_rates());
  });
  return {runs.going(), runs.where(arrived_, runs.going())};
}

}  // namespace archipel
