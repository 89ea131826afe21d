// Explicit steps on lanes. Each lane has its own time and its own length of step.
#include <algorithm>
#include <utility>

#include "solver/core/features.hpp"
#include "solver/ode/error_norm.hpp"
#include "solver/ode/stages.hpp"
#include "solver/ode/step_monitor.hpp"

namespace archipel {
namespace {

class Explicit : public Stepper {
 public:
  Explicit(const Problem& problem, bool fused)
      : workspace_(problem.workspace),
        rates_(problem.rates),
        tableau_(tableau_of(workspace_.method.method)),
        taken_(workspace_.program.flag()),
        arrived_(workspace_.program.flag()),
        stuck_(workspace_.program.flag()),
        overflowed_(workspace_.program.flag()),
        went_negative_(workspace_.program.flag()),
        needs_check_(workspace_.program.flag()) {
    problem.rates.compile(fused ? Use::seldom : Use::often);
    Block block;
    if (workspace_.method.controls_error()) {
      add_adaptive_step(block, problem, fused);
    } else {
      add_fixed_step(block, problem, fused);
    }
    step_ = workspace_.program.add(std::move(block));
    if (!bounds_at_once(fused)) add_bounding();
  }

  [[nodiscard]] std::unique_ptr<Stepper> copy() const override { return std::make_unique<Explicit>(*this); }

  Step advance(Runs& runs) override {
    const Mask lanes = runs.going();
    runs.run(unclamp_, lanes);
    for (const Kernel stage : stages_) {
      runs.run(stage, lanes);
      rates_.evaluate(runs, lanes);
    }
    runs.run(place_end_, lanes);
    runs.run(look_for_features_, lanes);
    runs.run(step_, lanes);
    runs.run(bound_, lanes);
    if (monitor_) {
      for_each_lane(runs.where(stuck_, lanes), [&](std::size_t lane) { give_up(workspace_, rates_, runs, lane); });
      for_each_lane(runs.where(needs_check_, lanes), [&](std::size_t lane) { monitor_->check(runs, lane); });
    } else {
      runs.end(runs.where(overflowed_, lanes), Status::blow_up);
      runs.fail(runs.where(stuck_, lanes), undefined_rates());
      for_each_lane(runs.where(went_negative_, lanes), [&](std::size_t lane) { warn_of_negative_state(runs, lane); });
    }
    return {runs.where(taken_, lanes), runs.where(arrived_, lanes)};
  }

 private:
  [[nodiscard]] bool may_slide() const { return monitor_ && monitor_->can_slide(); }
  [[nodiscard]] bool bounds_at_once(bool fused) const { return fused && !may_slide(); }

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

  /// A run that slides along zero, as under if(x > 0, q, 0), ends every other step below it. The amount that is added
  /// to clamp it at zero is subtracted again before the next step, or totals would grow.
  void add_bounding() {
    const std::vector<Expr>& states = workspace_.states.each;
    const std::vector<Expr> bounded = workspace_.bounded(workspace_.now()).states;
    Block bound;
    Block unclamp;
    bound.set(states, bounded);
    if (may_slide()) {
      for (std::size_t s = 0; s < states.size(); ++s) {
        if (!rates_.boundary().is_trusted(s)) continue;
        const Expr added = workspace_.field_from(0.0, states[s]->rows);
        bound.set(added, choose(monitor_->shortest_step > 0.0, bounded[s] - states[s], 0.0));
        unclamp.set(states[s], states[s] - added);
      }
    }
    bound_ = workspace_.program.add(std::move(bound));
    unclamp_ = workspace_.program.add(std::move(unclamp));
  }

  /// Moves the run to the end of the step, where it is taken.
  void commit(Block& block, const Stages& stages, const Expr& taken, const Expr& lands, const Expr& finish,
              bool fused) {
    Moment end{finish, {}};
    for (std::size_t part = 0; part < stages.parts(); ++part) end.states.push_back(stages.state(tableau_.result, part));
    if (bounds_at_once(fused)) end = workspace_.bounded(end);
    for (std::size_t part = 0; part < stages.parts(); ++part)
      block.set(stages.start(part), choose(taken, end.states[part], stages.start(part)));
    block.set(workspace_.time, choose(taken, finish, workspace_.time));
    block.mark(taken_, taken);
    block.mark(arrived_, taken && lands);
    if (workspace_.kept_dense_output()) stages.set_dense_output(block, *workspace_.kept_dense_output());
    stages_ = stages.kernels();
  }

  void add_fixed_step(Block& block, const Problem& problem, bool fused) {
    const auto [finish, lands] = problem.clocks.next_on_grid();
    const Stages stages(workspace_, rates_, tableau_, fused, finish - workspace_.time, finish);
    std::vector<Expr> sizes;
    Expr overflowed;
    for (std::size_t part = 0; part < stages.parts(); ++part) {
      sizes.push_back(absolute(stages.state(tableau_.result, part)));
      overflowed = overflowed || sizes.back() >= infinity;
      for (std::size_t stage = 1; stage < tableau_.result; ++stage)
        overflowed = overflowed || absolute(stages.slope(stage, part)) >= infinity;
    }
    const Expr finite = in_any_part(sizes) < infinity;
    commit(block, stages, finite, lands, finish, fused);
    block.mark(overflowed_, overflowed);
    block.mark(stuck_, !finite);

    std::vector<Expr> is_unsigned;
    for (const State& state : workspace_.description.dynamics.states)
      is_unsigned.emplace_back(state.is_signed ? 0.0 : 1.0);
    is_unsigned = stages.by_part(is_unsigned);
    Expr goes_negative;
    for (std::size_t part = 0; part < stages.parts(); ++part) {
      goes_negative = goes_negative ||
                      (is_unsigned[part] && stages.start(part) >= 0.0 && stages.state(tableau_.result, part) < 0.0);
    }
    block.mark(went_negative_, goes_negative);
  }

  StepFeatures features_of(const Stages& stages, const Expr& finish, bool fused) {
    Moment end{finish, {}, -1.0};
    for (std::size_t part = 0; part < stages.parts(); ++part) end.states.push_back(stages.state(tableau_.result, part));
    if (fused) return features_of_step(workspace_, rates_.laws(), workspace_.now(), end);
    StepFeatures features =
        features_of_step(workspace_, rates_.laws(), workspace_.now(), {finish, workspace_.probe_states.each, -1.0});
    Block look;
    for (Expr* condition : {&features.hides, &features.crosses}) {
      if (*condition == 0.0) continue;
      const Expr field = workspace_.program.field();
      look.set(field, std::exchange(*condition, field));
    }
    if (look.empty()) return features;
    Block place_end;
    place_end.set(workspace_.probe_states.whole, end.states.front());
    place_end_ = workspace_.program.add(std::move(place_end));
    look_for_features_ = workspace_.program.add(std::move(look));
    return features;
  }

  // The time to the next instant is cut into equal steps, so none is wastefully short.
  void add_adaptive_step(Block& block, const Problem& problem, bool fused) {
    // The share of the run that is tried first. It is only a guess, which step control corrects in a few tries.
    constexpr double initial_step = 1e-3;
    // A distance that is a whole number of steps, but for rounding, must not take one step more.
    constexpr double count_rounding = 1e-12;

    monitor_.emplace(problem);
    const Expr& time = workspace_.time;
    const Expr proposal = workspace_.field_from(initial_step * workspace_.span());
    const Expr distance = problem.clocks.due() - time;
    const Expr steps = apply(Op::ceil, {distance / lesser(problem.longest_step, proposal) - count_rounding});
    const Expr lands = steps <= 1.0;
    // The length is one that the time can really advance by.
    const Expr finish = choose(lands, problem.clocks.due(), time + distance / steps);
    const Stages stages(workspace_, rates_, tableau_, fused, finish - time, finish);

    // A step that leaps counts as having this error, with which the next one is about a third as long.
    constexpr double error_of_leap = 1e6;
    const StepFeatures features = features_of(stages, finish, fused);
    const Expr estimate = squared_error(problem, tableau_, stages, features.crosses);
    const Expr error = choose(features.hides && estimate < error_of_leap, error_of_leap, estimate);
    const Expr& shortest = monitor_->shortest_step;
    const Expr forced = shortest == 0.0 ? 0.0 : proposal <= shortest;
    const Expr taken = error <= 1.0 || (forced && error < infinity);
    commit(block, stages, taken, lands, finish, fused);

    // The next step aims below the allowed error, since a rejected step is wasted. Dividing a short distance into
    // equal steps leaves a margin of its own, so less is needed there.
    constexpr double few_steps = 8;
    constexpr double safety_for_many = 0.8;
    constexpr double safety_for_few = 0.9;
    const Expr safety_factor = choose(steps > few_steps, safety_for_many, safety_for_few);
    // The error goes as h^8 only near the present step, so one estimate may change the step by no more than this.
    constexpr double least_factor = 0.2;
    constexpr double most_factor = 6;
    const Expr factor = choose(
        error < infinity, lesser(greater(safety_factor * apply(Op::rough_root, {error}), least_factor), most_factor),
        least_factor);
    // A step that was short only to land says little against a longer one. If it could have been this many times as
    // long, the earlier proposal is kept.
    constexpr double ample_factor = 3;
    const Expr next = greater(factor * (distance / steps),
                              choose(factor > ample_factor, lesser(proposal, workspace_.span()), shortest));
    // A pulse stirs the solution up much as the last one did, so the step after it is the one that suited then. That is
    // at least this share of the run, so that one very hard start does not make all later ones slow.
    constexpr double least_first_step = 1e-9;
    const Expr is_first = workspace_.field_from(1.0);
    const Expr first_step = workspace_.field_from(infinity);
    const Expr after_instant = choose(is_first, greater(next, least_first_step * workspace_.span()), first_step);
    block.set(proposal, choose(taken && lands, greater(lesser(after_instant, next), shortest), next));
    block.set(first_step, after_instant);
    block.set(is_first, choose(taken, lands, is_first));
    block.set(monitor_->tries, monitor_->tries + 1.0);
    // A step of a few roundings of the time cannot be shortened any further. Near t = 0 the limit is underflow.
    constexpr double least_relative_step = 3 * epsilon;
    constexpr double least_step = 1e-280;
    block.mark(stuck_, next < greater(least_relative_step * absolute(time), least_step) || (forced && !taken));
    block.mark(needs_check_, monitor_->tries >= StepMonitor::interval);
  }

  Workspace& workspace_;
  const Rates& rates_;
  const Tableau& tableau_;
  std::optional<StepMonitor> monitor_;
  std::vector<Kernel> stages_;
  Kernel place_end_;
  Kernel look_for_features_;
  Kernel step_;
  Kernel bound_;
  Kernel unclamp_;
  Flag taken_;
  Flag arrived_;
  Flag stuck_;
  Flag overflowed_;
  Flag went_negative_;
  Flag needs_check_;
};

}  // namespace

std::unique_ptr<Stepper> make_explicit_stepper(const Problem& problem, bool fused) {
  return std::make_unique<Explicit>(problem, fused);
}

}  // namespace archipel
