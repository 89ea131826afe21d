#include "solver/stochastic/dispersal.hpp"

#include "migration/scatter.hpp"

namespace archipel {

void Dispersal::deliver(Runs& runs, Mask lanes) const {
  const Lanes& memory = runs.lanes;
  Scatter scatter(*routes_, memory.stride());
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    scatter.add(routes_->totals_in(memory, lane), &memory.at(emigrants_, lane), &memory.at(uniform_, lane),
                &memory.at(state_, lane));
  });
  scatter.finish();
}

}  // namespace archipel
