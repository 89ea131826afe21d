// Erlang waiting times, by the method of stages (the linear chain trick).
//
// A scenario is read as if each state were whole. A state E with k stages then becomes the sum E1 + ... + Ek:
//
//   a flow with stages, at the rate h E   takes each stage on to the next at k h Ej, and the last to its destination
//   any other flow out of E               takes h Ej from each stage; to the next class, it keeps the stage
//   migration                             moves each stage, and adds immigrants to the first
//   an event that sets E                  scales every stage by one factor, or fills the first if all are empty;
//                                         from other classes, it keeps the stage
#pragma once

#include <vector>

#include "description/description.hpp"

namespace archipel {

struct StagedFlow {
  std::size_t flow;
  std::size_t state;  ///< The one that it leaves.
  std::size_t stages;
  bool is_along;  ///< Whether it goes to the next class.
  Place place;
};

void split_into_stages(Description& description, const std::vector<StagedFlow>& staged);

}  // namespace archipel
