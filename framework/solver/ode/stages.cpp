#include "solver/ode/stages.hpp"

#include <algorithm>
#include <utility>

namespace archipel {

Stages::Stages(Workspace& workspace, const Rates& rates, const Tableau& tableau, bool fused, const Expr& finish)
    : workspace_(workspace),
      rates_(rates),
      tableau_(tableau),
      fused_(fused),
      start_time_(workspace.patch_time),
      length_(fused ? finish - start_time_ : workspace.probe_length),
      start_(parts_of(workspace.states)),
      roundings_(parts()) {
  if (fused) roundings_ = workspace.lowered(rates.roundings(), workspace.now());
  while (slopes_.size() < tableau.result) add_stage(finish, finish - start_time_);
}

std::vector<Expr> Stages::by_part(const std::vector<Expr>& numbers) const {
  if (parts() == numbers.size() || std::ranges::count(numbers, numbers.front()) == std::ssize(numbers)) return numbers;
  const StateField by_state = workspace_.state_field();
  workspace_.opening.set(by_state.each, numbers);
  return {by_state.whole};
}

void Stages::add_stage(const Expr& finish, const Expr& length) {
  const std::size_t stage = slopes_.size();
  const double c = tableau_.c[stage];
  Moment moment{c == 1 ? finish : multiply_add(c, length_, start_time_), {}, c == 1 ? -1.0 : 1.0};
  for (std::size_t part = 0; part < parts(); ++part) moment.states.push_back(state(stage, part));
  if (fused_) {
    slopes_.push_back(rates_.changes(moment, length));
  } else {
    add_kernel(moment, length);
  }
}

/// Moves a stage's slopes to fields of their own.
void Stages::keep(Block& block, std::size_t stage) {
  if (!fused_ && slopes_[stage] != parts_of(rates_.slopes())) return;
  const std::vector<Expr> kept = parts_of(workspace_.state_field());
  block.set(kept, std::exchange(slopes_[stage], kept));
  block.temporaries.insert(kept.begin(), kept.end());
}

void Stages::add_kernel(const Moment& moment, const Expr& length) {
  Block block;
  block.set(workspace_.probe_time, moment.time);
  block.set(workspace_.probe_side, moment.side);
  block.set(parts_of(workspace_.probe_states), moment.states);
  if (slopes_.empty()) {
    block.set(length_, length);
  } else {
    keep(block, slopes_.size() - 1);
  }
  // By now the plug-ins have been evaluated at the start.
  if (slopes_.size() == 1 && !tableau_.fifth_order_error.empty() &&
      std::ranges::any_of(rates_.roundings(), [](const Expr& e) { return e != 0.0; })) {
    const StateField roundings = workspace_.state_field();
    block.set(roundings.each, workspace_.lowered(rates_.roundings(), workspace_.now()));
    roundings_ = parts_of(roundings);
  }
  block.make_temporary();
  kernels_.push_back(workspace_.program.add(std::move(block)));
  slopes_.push_back(parts_of(rates_.slopes()));
}

Expr Stages::weighted(const Tableau::Weights& weights, std::size_t part, Expr sum) const {
  for (std::size_t j = 0; j < weights.size(); ++j) sum = multiply_add(weights[j], slopes_[j][part], sum);
  return sum;
}

// Adding each term to the state saves an operation, but the result is worth rounding only once.
Expr Stages::state(std::size_t stage, std::size_t part) const {
  return stage == tableau_.result ? start_[part] + weighted(tableau_.a[stage], part)
                                  : weighted(tableau_.a[stage], part, start_[part]);
}

Stages Stages::for_dense_output(Block& block) const {
  const DenseOutput& dense_output = *workspace_.kept_dense_output();
  Stages further = *this;
  further.kernels_.clear();
  block.set(further.start_time_ = dense_output.start, start_time_);
  block.set(further.length_ = dense_output.length, length_);
  block.set(further.start_ = parts_of(dense_output.origin), start_);
  if (fused_) further.roundings_ = workspace_.lowered(rates_.roundings(), {dense_output.start, further.start_});
  for (std::size_t stage = 0; stage < tableau_.result; ++stage) {
    // A stage that has no weight in the result has none in what follows either.
    if (tableau_.a[tableau_.result][stage] == 0) {
      further.slopes_[stage].assign(parts(), 0.0);
    } else {
      further.keep(block, stage);
    }
  }
  // By then the step has been taken, so the present time is its end.
  while (tableau_.degree > 1 && further.slopes_.size() < tableau_.c.size())
    further.add_stage(workspace_.patch_time, dense_output.length);
  return further;
}

Block Stages::dense_output() const {
  Block block;
  for (std::size_t part = 0; part < parts(); ++part) {
    const Expr mean = weighted(tableau_.a[tableau_.result], part);
    std::vector<Expr> terms{mean};
    if (tableau_.degree > 1) {
      terms.push_back(slope(0, part) - mean);
      terms.push_back((mean - slope(tableau_.result, part)) - terms.back());
    }
    for (const Tableau::Weights& weights : tableau_.dense) terms.push_back(weighted(weights, part));
    for (std::size_t k = 0; k < terms.size(); ++k)
      block.set(parts_of(workspace_.kept_dense_output()->coefficients[k])[part], terms[k]);
  }
  return block;
}

}  // namespace archipel
