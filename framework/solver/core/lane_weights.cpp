#include "solver/core/lane_weights.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "expression/evaluate.hpp"

namespace archipel {

Expr LaneWeights::field_for(Program& program, const LinkWeights::Pointer& weights,
                            const std::vector<Expr>& parameters) {
  for (const Entry& entry : entries_) {
    if (entry.weights == weights && entry.parameters == parameters) return entry.field;
  }
  if (is_closed_) throw std::logic_error("the weights of links were asked for after the program was finished");
  if (std::ranges::any_of(parameters, [](const Expr& e) { return e.varies(during_run | with_replicate); }))
    throw std::logic_error("the weights of links depend on more than the inputs");
  entries_.push_back({weights, parameters, program.field(weights->count()), program.field(1 + parameters.size())});
  return entries_.back().field;
}

void LaneWeights::fill(const Lanes& lanes, Mask which, const std::vector<Expr>& inputs) const {
  if (entries_.empty()) return;
  std::vector<double> values;
  for_each_lane(which, [&](std::size_t lane) {
    const auto input = [&](const Node& leaf, std::size_t /*row*/) { return lanes.at(inputs[leaf.index], lane); };
    for (const auto& [weights, parameters, field, filled_for] : entries_) {
      const Rows last = lanes.rows(filled_for, lane);
      bool is_filled = std::exchange(last[0], 1) == 1;
      values.clear();
      for (const Expr& parameter : parameters) {
        values.push_back(parameter.is(Op::input) ? input(*parameter, 0) : Evaluator(parameter)(input).front());
        is_filled = std::exchange(last[values.size()], values.back()) == values.back() && is_filled;
      }
      if (is_filled) continue;
      if (lanes.stride() == 1) {
        weights->fill(values, {&lanes.at(field, lane), field->rows});
        continue;
      }
      const std::shared_ptr<const Column> found = weights->at(values);
      const Rows own = lanes.rows(field, lane);
      for (std::size_t link = 0; link < found->size(); ++link) own[link] = (*found)[link];
    }
  });
}

WeightsOfSum::WeightsOfSum(const Expr& sum, const Lanes& lanes, std::size_t lane)
    : first_(sum->as<Inflows>().weights.data()) {
  if (!sum->as<Inflows>().varying) return;
  first_ = lanes.address(sum->index, lane);
  stride_ = lanes.stride();
}

}  // namespace archipel
