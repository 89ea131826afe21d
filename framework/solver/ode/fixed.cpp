// Euler's method and the classical Runge-Kutta method, with steps of a given length.
#include <utility>

#include "solver/ode/explicit.hpp"
#include "solver/ode/step_monitor.hpp"

namespace archipel {
namespace {

class Fixed : public Stepper {
 public:
  Fixed(const Problem& problem, bool fused)
      : workspace_(problem.workspace),
        step_(problem, fused, problem.clocks.next_on_grid().time),
        stuck_(workspace_.program.flag()),
        overflowed_(workspace_.program.flag()),
        went_negative_(workspace_.program.flag()) {
    const Stages& stages = step_.stages();
    std::vector<Expr> is_unsigned;
    for (const State& state : workspace_.description.dynamics.states)
      is_unsigned.emplace_back(state.is_signed ? 0.0 : 1.0);
    is_unsigned = stages.by_part(is_unsigned);
    std::vector<Expr> sizes;
    Expr overflowed;
    Expr goes_negative;
    for (std::size_t part = 0; part < stages.parts(); ++part) {
      sizes.push_back(absolute(stages.end(part)));
      overflowed = overflowed || sizes.back() >= infinity;
      for (std::size_t stage = 1; stage < stages.tableau().result; ++stage)
        overflowed = overflowed || absolute(stages.slope(stage, part)) >= infinity;
      goes_negative = goes_negative || (is_unsigned[part] && stages.start(part) >= 0.0 && stages.end(part) < 0.0);
    }
    const Expr finite = stages.in_any_part(sizes) < infinity;
    const auto [finish, lands] = problem.clocks.next_on_grid();
    Block block;
    block.set(workspace_.time, choose(finite, finish, workspace_.time));
    if (workspace_.kept_dense_output()) block.set(workspace_.kept_dense_output()->reach, 1.0);
    block.mark(step_.is_taken, finite);
    block.mark(step_.has_arrived, finite && lands);
    block.mark(overflowed_, overflowed);
    block.mark(stuck_, !finite);
    block.mark(went_negative_, goes_negative);
    step_.finish(std::move(block), finite);
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Fixed>(*this); }

  Step advance(Runs& runs) override {
    const Mask lanes = runs.going();
    const Step step = step_.take(runs, lanes);
    runs.end(runs.where(overflowed_, lanes), Status::blow_up);
    runs.fail(runs.where(stuck_, lanes), undefined_rates());
    for_each_lane(runs.where(went_negative_, lanes), [&](std::size_t lane) { warn_of_negative_state(runs, lane); });
    return step;
  }

 private:
  void warn_of_negative_state(Runs& runs, std::size_t lane) const {
    static const Diagnostic negative{"a fixed time step took a state below zero",
                                     "Use a shorter 'step', or the method 'auto'. If the state may be negative, list "
                                     "it under 'signed' in the model."};
    const Description& description = workspace_.description;
    const Rows states = runs.lanes.rows(workspace_.states.whole, lane);
    for (std::size_t i = 0; i < workspace_.states.whole->rows; ++i) {
      if (states[i] < 0 && !description.dynamics.states[i / description.patches()].is_signed)
        return runs.warn(only(lane), negative, i);
    }
  }

  Workspace& workspace_;
  ExplicitStep step_;
  Flag stuck_;
  Flag overflowed_;
  Flag went_negative_;
};

}  // namespace

std::unique_ptr<Stepper> make_fixed_stepper(const Problem& problem, bool fused) {
  return std::make_unique<Fixed>(problem, fused);
}

}  // namespace archipel
