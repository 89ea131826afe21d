#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "figures/arrange.hpp"
#include "figures/colours.hpp"
#include "figures/kinds/equilibria.hpp"
#include "figures/kinds/kinds.hpp"

namespace archipel::figures {
namespace {

void add_staircase(Figure& figure, Panel& panel, const Slice& slice, const Request& request) {
  constexpr std::size_t most_steps = 300;
  results::Cursor times(slice.view, "time");
  results::Cursor values(slice.view, *slice.variable, {"time"});
  const std::size_t count = std::min(slice.view.size("time"), most_steps + 1);
  if (count < 2 || times.number(count - 1) - times.number(0) > static_cast<double>(count) - 0.5)
    refuse_kind({slice.view, ""}, request, "steps that follow each other",
                "Run it again without 'every' or 'at' under 'record'.");
  if (count < slice.view.size("time")) figure.note(fmt::format("The first {} steps", most_steps));
  Mark stairs = slice.mark(Shape::line, {{values.number(0), values.number(0)}});
  for (std::size_t i = 1; i < count; ++i)
    stairs.points.insert(stairs.points.end(),
                         {{values.number(i - 1), values.number(i)}, {values.number(i), values.number(i)}});
  stairs.pen.width = 1;
  panel.marks.push_back(slice.symbols(Symbol::square, 6.5, {stairs.points.front()}));
  panel.marks.push_back(std::move(stairs));
  panel.x.label = slice.variable->name + "(t)";
  panel.y.label = slice.variable->name + "(t + 1)";
  figure.explain({"start", Shape::points, {.colour = grey, .symbol = Symbol::square, .size = 6.5}});
}

void add_law(Figure& figure, Panel& panel, Field law) {
  constexpr int steps = 400;

  Scale reach = panel.x;
  fix_range(reach, panel, &Point::x);
  const double low =
      reach.is_log || reach.range.low < -0.05 * reach.range.high ? reach.range.low : std::max(reach.range.low, 0.0);
  const double high = reach.range.high;
  Mark curve{Shape::line, {.colour = black, .width = 2}};
  for (int i = 0; i <= steps; ++i) {
    const double share = static_cast<double>(i) / steps;
    const double x = reach.is_log ? low * std::pow(high / low, share) : std::lerp(low, high, share);
    curve.points.push_back({x, law({x, 0}).x});
  }
  const Mark diagonal{Shape::line, {.colour = grey, .dash = 1, .width = 1}, {{low, low}, {high, high}}};
  figure.explain({"the map", Shape::line, curve.pen});
  figure.explain({"no change", Shape::line, diagonal.pen});
  panel.marks.insert(panel.marks.begin(), {diagonal, curve});
}

}  // namespace

Figure cobweb_figure(const Sources& sources, const Request& request) {
  Sources chosen = with_variables(sources, request, {results::Role::recorded}, {"time"});
  std::map<ResultReader, ResolvedScenario> scenarios;
  Needs needs{.along = {"time"}, .apart = {result_factor}, .has_dashes = false, .can_pool = false};
  for (Source& source : chosen) {
    const ResultReader& file = source.view.file();
    const ResolvedScenario& scenario = scenarios.emplace(file, ResolvedScenario::of(file)).first->second;
    std::erase_if(source.variables, [](const Variable* variable) { return !variable->attribute("formula").empty(); });
    if (!scenario.is_map() || !has_field(scenario, 1) || scenario.has_migration() || source.variables.empty()) {
      refuse_kind(source, request, "a map of one recorded state in one patch, without migration, delay or forcing",
                  "Try " + setting_name("kind", "series") + ".");
    }
    for (const std::string& name : dimensions_read(scenario, file)) needs.apart.push_back(name);
  }
  const Draw finish = [&](Figure& figure, Panel& panel, const Slice& first) {
    const ResolvedScenario& scenario = scenarios.at(first.view.file());
    if (results::holds(needs.apart, request.colour)) return;
    add_equilibria(figure, panel, scenario, first.view, {Unknown()});
    add_law(figure, panel, Field(scenario, first.view, {Unknown()}));
  };
  return arranged(
      chosen, request, needs,
      [&](Figure& figure, Panel& panel, const Slice& slice) { add_staircase(figure, panel, slice, request); }, finish);
}

}  // namespace archipel::figures
