// The equations of a system with one or two unknowns, as functions to draw.
#pragma once

#include <archipel/resolved.hpp>

#include "figures/request.hpp"

namespace archipel::figures {

using Unknown = ResolvedScenario::Unknown;

/// The dimensions of the result along which the equations change.
Dimensions dimensions_read(const ResolvedScenario& scenario, const ResultReader& file);

/// Whether the scenario is autonomous, and has so many states in all patches.
bool has_field(const ResolvedScenario& scenario, std::size_t unknowns);

/// The scenario of the first run of a view.
Scenario scenario_for(const ResolvedScenario& whole, const View& view);

/// The equations in the first run of a view.
class Field {
 public:
  Field(const ResolvedScenario& scenario, const View& view, const std::vector<Unknown>& unknowns);

  /// With one unknown, y is ignored and comes back as it is.
  Point operator()(const Point& at);

 private:
  std::size_t size_;
  ResolvedScenario::Field field_;
};

}  // namespace archipel::figures
