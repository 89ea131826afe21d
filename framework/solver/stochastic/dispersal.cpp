#include "solver/stochastic/dispersal.hpp"

namespace archipel {

void Dispersal::deliver(Runs& runs, Mask lanes) const {
  for_each_lane(lanes & runs.going(), [&](std::size_t lane) {
    const Rows state = runs.lanes.rows(state_, lane);
    const Rows emigrants = runs.lanes.rows(emigrants_, lane);
    const Rows uniform = runs.lanes.rows(uniform_, lane);
    const std::function arrive = [&](std::size_t patch, double count) { state[patch] += count; };
    for (std::size_t from = 0; from < state_->rows; ++from) {
      if (emigrants[from] > 0) routes_->scatter(from, emigrants[from], uniform[from], arrive);
    }
  });
}

}  // namespace archipel
