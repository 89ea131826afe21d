#include "solver/stochastic/dispersal.hpp"

#include "migration/scatter.hpp"

namespace archipel {

void Dispersal::deliver(Runs& runs, Mask lanes) const {
  const Lanes& memory = runs.lanes;
  // The arrivals are the difference that they make to the state, which is exact for whole numbers.
  const auto add_state_to_counter = [&](double sign) {
    for_each_lane(counter_ ? lanes & runs.going() : 0, [&](std::size_t lane) {
      const Rows counts = memory.rows(*counter_, lane);
      const Rows values = memory.rows(state_, lane);
      for (std::size_t patch = 0; patch < routes_->patches(); ++patch) counts[patch] += sign * values[patch];
    });
  };
  add_state_to_counter(-1);
  Scatter scatter(*routes_, memory.stride());
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    scatter.add(routes_->totals_in(memory, lane), &memory.at(emigrants_, lane), &memory.at(uniform_, lane),
                &memory.at(state_, lane));
  });
  scatter.finish();
  add_state_to_counter(1);
}

}  // namespace archipel
