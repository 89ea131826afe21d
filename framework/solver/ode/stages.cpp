#include "solver/ode/stages.hpp"

#include <algorithm>

namespace archipel {

Expr in_any_part(const std::vector<Expr>& values) {
  Expr most = values.front();
  for (const Expr& value : values) most = value == most ? most : apply(Op::max, {most, value});
  return over_rows(Op::patch_max, most);
}

Stages::Stages(Workspace& workspace, const Rates& rates, const Tableau& tableau, bool fused, const Expr& length,
               const Expr& finish)
    : workspace_(workspace),
      tableau_(tableau),
      fused_(fused),
      length_(fused ? length : workspace.probe_length),
      start_(parts_of(workspace.states)),
      roundings_(parts()) {
  const std::size_t count = workspace.kept_dense_output() && tableau.degree > 1 ? tableau.c.size() : tableau.result;
  if (fused) roundings_ = workspace.lowered(rates.roundings(), workspace.now());
  for (std::size_t stage = 0; stage < count; ++stage) {
    const Moment moment = moment_of(stage, finish);
    if (fused) {
      slopes_.push_back(rates.changes(moment, length));
    } else {
      add_kernel(rates, moment, length);
    }
  }
}

std::vector<Expr> Stages::by_part(const std::vector<Expr>& numbers) const {
  if (parts() == numbers.size() || std::ranges::count(numbers, numbers.front()) == std::ssize(numbers)) return numbers;
  const StateField by_state = workspace_.state_field();
  workspace_.opening.set(by_state.each, numbers);
  return {by_state.whole};
}

Moment Stages::moment_of(std::size_t stage, const Expr& finish) const {
  const double c = tableau_.c[stage];
  Moment moment{c == 1 ? finish : multiply_add(c, length_, workspace_.time), {}, c == 1 ? -1.0 : 1.0};
  for (std::size_t part = 0; part < parts(); ++part) moment.states.push_back(state(stage, part));
  return moment;
}

void Stages::add_kernel(const Rates& rates, const Moment& moment, const Expr& length) {
  Block block;
  block.set(workspace_.probe_time, moment.time);
  block.set(workspace_.probe_side, moment.side);
  block.set(workspace_.probe_states.whole, moment.states.front());
  if (slopes_.empty()) {
    block.set(length_, length);
  } else {
    const Expr kept = workspace_.state_field().whole;
    block.set(kept, std::exchange(slopes_.back().front(), kept));
  }
  // By now the plug-ins have been evaluated at the start.
  if (slopes_.size() == 1 && !tableau_.fifth_order_error.empty() &&
      std::ranges::any_of(rates.roundings(), [](const Expr& e) { return e != 0.0; })) {
    const StateField roundings = workspace_.state_field();
    block.set(roundings.each, workspace_.lowered(rates.roundings(), workspace_.now()));
    roundings_ = {roundings.whole};
  }
  kernels_.push_back(workspace_.program.add(std::move(block)));
  slopes_.push_back({rates.slopes().whole});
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

void Stages::set_dense_output(Block& block, const DenseOutput& dense_output) const {
  block.set(dense_output.start, workspace_.time);
  block.set(dense_output.length, length_);
  block.set(dense_output.reach, 1.0);
  block.set(parts_of(dense_output.origin), start_);
  for (std::size_t part = 0; part < parts(); ++part) {
    const Expr mean = weighted(tableau_.a[tableau_.result], part);
    std::vector<Expr> terms{mean};
    if (tableau_.degree > 1) {
      terms.push_back(slope(0, part) - mean);
      terms.push_back((mean - slope(tableau_.result, part)) - terms.back());
    }
    for (const Tableau::Weights& weights : tableau_.dense) terms.push_back(weighted(weights, part));
    for (std::size_t k = 0; k < terms.size(); ++k) block.set(parts_of(dense_output.coefficients[k])[part], terms[k]);
  }
}

}  // namespace archipel
