// All that can happen to whole individuals in a patch between instants: each flow of the model, and the departures and
// immigration of each continuous operator.
#pragma once

#include <memory>
#include <vector>

#include "solver/core/signs.hpp"
#include "solver/core/switches.hpp"
#include "solver/stochastic/lane_routes.hpp"

namespace archipel {

struct Channel {
  /// In the scenario's symbols. It is 0 where there are too few individuals to take, and NaN where it would be
  /// negative.
  Expr rate;
  std::vector<Flow::Change> changes;
  std::shared_ptr<const LaneRoutes> routes;  ///< If there are any, the one individual that is taken arrives elsewhere.
  Diagnostic undefined;
  std::optional<std::size_t> counter{};  ///< A state that counts it where it arrives.
};

std::vector<Channel> channels_of(Workspace& workspace, Switches& switches, Signs& signs);

}  // namespace archipel
