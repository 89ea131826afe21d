#include "solver/ode/explicit.hpp"

#include <utility>

namespace archipel {

ExplicitStep::ExplicitStep(const Problem& problem, bool fused, const Expr& finish)
    : is_taken(problem.workspace.program.flag()),
      has_arrived(problem.workspace.program.flag()),
      workspace_(problem.workspace),
      rates_(problem.rates),
      troughs_(problem.troughs),
      fused_(fused),
      finish_(finish),
      evaluate_(rates_.compile(fused ? Use::seldom : Use::often)),
      stages_(workspace_, rates_, tableau_of(workspace_.method.method), fused, finish),
      needs_dense_output_(workspace_.program.flag()) {}

StepFeatures ExplicitStep::features() {
  Moment end{finish_, {}, -1.0};
  for (std::size_t part = 0; part < stages_.parts(); ++part) end.states.push_back(stages_.end(part));
  if (end.states.size() == workspace_.states.each.size())
    return features_of_step(workspace_, rates_.laws(), workspace_.now(), end);
  StepFeatures features =
      features_of_step(workspace_, rates_.laws(), workspace_.now(), {finish_, workspace_.probe_states.each, -1.0});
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

void ExplicitStep::finish(Block block, const Expr& taken, const Expr& is_sliding,
                          const std::function<void(Block&, const Stages&)>& check) {
  const bool bounds_at_once = stages_.parts() == workspace_.states.each.size() && is_sliding == 0.0;
  Moment end;
  for (std::size_t part = 0; part < stages_.parts(); ++part) end.states.push_back(stages_.end(part));
  if (bounds_at_once) end = workspace_.bounded(end);
  for (std::size_t part = 0; part < stages_.parts(); ++part)
    block.set(stages_.start(part), choose(taken, end.states[part], stages_.start(part)));
  screens_ = bounds_at_once && !workspace_.has_patch_times();
  if (screens_) troughs_.screen(block, end.states);
  if (workspace_.kept_dense_output()) {
    block.mark(needs_dense_output_, taken && workspace_.needs_dense_output(finish_));
    const Stages further = stages_.for_dense_output(block);
    dense_stages_ = further.kernels();
    Block dense = further.dense_output();
    if (check) check(dense, further);
    dense_output_ = workspace_.program.add(std::move(dense));
  }
  step_ = workspace_.program.add(std::move(block));
  if (!bounds_at_once) add_bounding(is_sliding);
}

/// A run that slides along zero, as under if(x > 0, q, 0), ends every other step below it. The amount that is added to
/// clamp it at zero is subtracted again before the next step, or totals would grow.
void ExplicitStep::add_bounding(const Expr& is_sliding) {
  const std::vector<Expr>& states = workspace_.states.each;
  const std::vector<Expr> bounded = workspace_.bounded(workspace_.now()).states;
  Block bound;
  Block unclamp;
  bound.set(states, bounded);
  for (std::size_t s = 0; s < states.size(); ++s) {
    if (is_sliding == 0.0 || !rates_.boundary().is_trusted(s)) continue;
    const Expr added = workspace_.field_from(0.0, states[s]->rows);
    bound.set(added, choose(is_sliding, bounded[s] - states[s], 0.0));
    unclamp.set(states[s], states[s] - added);
  }
  bound_ = workspace_.program.add(std::move(bound));
  unclamp_ = workspace_.program.add(std::move(unclamp));
}

void ExplicitStep::run_stages(Runs& runs, const std::vector<Kernel>& kernels, Mask lanes) const {
  for (const Kernel stage : kernels) {
    runs.run(stage, lanes);
    rates_.evaluate(runs, evaluate_, lanes);
  }
}

Stepper::Step ExplicitStep::take(Runs& runs, Mask lanes) const {
  runs.run(unclamp_, lanes);
  run_stages(runs, stages_.kernels(), lanes);
  runs.run(place_end_, lanes);
  runs.run(look_for_features_, lanes);
  runs.run(step_, lanes);
  runs.run(bound_, lanes);
  if (const Mask dense = with_dense_output(runs, lanes); dense != 0) {
    run_stages(runs, dense_stages_, dense);
    runs.run(dense_output_, dense);
  }
  return {runs.where(is_taken, lanes), runs.where(has_arrived, lanes), screens_ ? lanes : 0};
}

}  // namespace archipel
