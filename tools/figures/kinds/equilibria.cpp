#include "figures/kinds/equilibria.hpp"

#include <algorithm>
#include <archipel/analysis.hpp>
#include <archipel/error.hpp>
#include <archipel/results/cursor.hpp>
#include <cmath>

#include "figures/colours.hpp"
#include "figures/page/scales.hpp"

namespace archipel::figures {
namespace {

bool is_near(Scale scale, const Panel& panel, const Point& point, double Point::*which) {
  const double reach = std::isnan(scale.range.low) || std::isnan(scale.range.high) ? 2.5 : 0.5;
  fix_range(scale, panel, which);
  const double low = scale.place(scale.range.low);
  const double high = scale.place(scale.range.high);
  return std::abs(scale.place(point.*which) - (low + high) / 2) <= reach * (high - low);
}

}  // namespace

Key key_of_stability(std::size_t stability, Colour colour) {
  constexpr std::array symbols{Symbol::disc, Symbol::ring, Symbol::diamond};
  return {std::string(stability_names.at(stability)),
          Shape::points,
          {.colour = colour, .symbol = symbols.at(stability), .size = 9}};
}

void fix_range(Scale& scale, const Panel& panel, double Point::*which) {
  Limits values;
  for (const Mark& mark : panel.marks) {
    for (const Point& point : mark.points) widen(values, !scale.is_log || point.*which > 0 ? point.*which : missing);
  }
  if (!scale.is_log && values.low < 4 * (values.high - values.low)) widen(values, 0);
  if (!scale.is_log) widen(values, values.high + 0.1 * (values.high - values.low));
  scale = fitted(scale, values);
}

void add_equilibria(Figure& figure, Panel& panel, const ResolvedScenario& scenario, const View& view,
                    const std::vector<Unknown>& unknowns) {
  if (scenario.has_pulses()) return figure.note("The field is that between pulses");
  if (scenario.has_events()) return figure.note("The equations are drawn without their events");
  Equilibria found;
  try {
    const auto goes_on = [&](double /*share*/) {
      view.progress()->poll();
      return true;
    };
    found = equilibria(scenario_for(scenario, view), {.progress = goes_on});
  } catch (const InputError&) {
    return figure.note("Equilibria are not marked; " + call_name("equilibria") + " says why");
  }
  // The solutions lack the running totals, so their states are found by name.
  const auto column_of = [&, names = scenario.states()](const Unknown& unknown) {
    return std::ranges::find(found.states, names[unknown.state]) - found.states.begin();
  };
  if (std::ranges::any_of(unknowns, [&](const Unknown& one) { return column_of(one) == std::ssize(found.states); }))
    return figure.note("Equilibria are not marked, because one axis is a running total");
  std::vector<Mark> marks;
  for (const Solution& solution : found.solutions) {
    if (solution.lowest.size() > 0) continue;  // A point of a limit cycle is no equilibrium.
    const auto value = [&](const Unknown& unknown) {
      return solution.state(static_cast<Eigen::Index>(unknown.patch), column_of(unknown));
    };
    const Point point{value(unknowns.front()), value(unknowns.back())};
    if (!is_near(panel.x, panel, point, &Point::x) || !is_near(panel.y, panel, point, &Point::y)) continue;
    const Key key = key_of_stability(static_cast<std::size_t>(solution.stability), black);
    marks.push_back({Shape::points, key.pen, {point}});
    figure.explain(key);
  }
  panel.marks.insert(panel.marks.end(), marks.begin(), marks.end());
}

}  // namespace archipel::figures
