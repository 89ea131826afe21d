// A span of time as what happens in it: jumps, and the smooth stretches between them.
#pragma once

#include <optional>

#include "analysis/invasion/equations.hpp"

namespace archipel::invader {

struct Stage {
  double from;
  double to;
  std::optional<std::size_t> jump{};  ///< Its number, if it is one. The two times are then the same.
};

/// The jumps at `to` are among them, and those at `from` only if `is_start`. A map has no stretches.
std::vector<Stage> stages_between(const Equations& equations, const ParameterValues& parameters, double from, double to,
                                  bool is_start = false);

/// The first of origin, origin + period, ... from which every schedule is under way.
double first_full_period(const Equations& equations, const ParameterValues& parameters, double origin, double period);

}  // namespace archipel::invader
