#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/where.hpp>
#include <cmath>
#include <map>

#include "figures/colours.hpp"
#include "figures/curves.hpp"
#include "figures/kinds/equilibria.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/kinds/portrait.hpp"
#include "figures/kinds/smoothing.hpp"
#include "figures/kinds/trajectory.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

/// What an axis shows: x, N.hare, x[2] or N.hare[2].
struct Component {
  Component(const std::string& text, const std::string& classes)
      : name(text), variable(text.substr(0, text.find_first_of(".["))) {
    const std::size_t bracket = text.ends_with(']') ? text.find('[') : std::string::npos;
    state = text.substr(0, bracket);
    if (state != variable) conditions.push_back(classes + "=" + state.substr(variable.size() + 1));
    if (state != text) conditions.push_back("patch=" + text.substr(bracket + 1, text.size() - bracket - 2));
  }

  [[nodiscard]] Trajectory in(const View& view) const {
    return {results::narrowed(view, conditions), view.file().variable(variable)};
  }

  /// None if it is a definition.
  [[nodiscard]] std::optional<Unknown> unknown(const ResolvedScenario& scenario, const View& whole) const {
    const View view = results::narrowed(whole, conditions);
    const std::string full = scenario.has_species()
                                 ? variable + "." + results::Cursor(view, results::class_dimension(view.file())).text(0)
                                 : variable;
    const std::vector<std::string> states = scenario.states();
    const auto found = std::ranges::find(states, full);
    if (found == states.end()) return std::nullopt;
    return Unknown{static_cast<std::size_t>(found - states.begin()),
                   scenario.recorded_patches()[view.picks("patch")[0]]};
  }

  std::string name;
  std::string variable;
  std::string state;
  std::vector<std::string> conditions;
};

/// Two variables if there are two, and else one variable in two species or patches.
std::vector<Component> components_of(const Source& source, const Request& request) {
  std::vector<std::string> names = results::names_of(source.variables);
  const View& view = source.view;
  const std::string first = names.front();
  const std::string classes = results::class_dimension(view.file());
  for (const std::string& dimension : {std::string("patch"), classes}) {
    const bool has_partner = source.variables.size() > 1 && source.variables[1]->attribute("formula").empty();
    if (has_partner || !source.variables.front()->has(dimension) || view.size(dimension) < 2) continue;
    names = results::short_labels(view.part(dimension, 0, 2), dimension);
    for (std::string& name : names)
      name = dimension == "patch" ? fmt::format("{}[{}]", first, name) : fmt::format("{}.{}", first, name);
  }
  names = results::without(names, {request.x, request.y});
  if (!request.x.empty()) names.insert(names.begin(), request.x);
  if (!request.y.empty() && !names.empty()) names.insert(names.begin() + 1, request.y);
  if (names.size() < 2)
    refuse_kind(source, request, "two recorded variables, species or patches",
                "For a map of one state, try " + setting_name("kind", "cobweb") + ".");
  return {Component(names[0], classes), Component(names[1], classes)};
}

/// Thinned to so many stretches. It has a point for each recorded time, and two for each stored pulse.
std::vector<Point> path_in(const View& view, const std::vector<Component>& axes, std::size_t stretches) {
  Trajectory xs = axes[0].in(view);
  Trajectory ys = axes[1].in(view);
  ThinLine line(xs.size(), stretches);
  while (const std::optional<Point> x = xs.next()) {
    const Point point{x->y, ys.next().value_or(Point{0, missing}).y};
    if (std::isfinite(point.x + point.y)) line.add(point);
  }
  return line.take();
}

std::vector<Point> recorded_points(const View& view, const std::vector<Component>& axes, std::size_t every) {
  const auto cursor = [&](const Component& axis) {
    return results::Cursor(results::narrowed(view, axis.conditions), view.file().variable(axis.variable), {"time"});
  };
  results::Cursor xs = cursor(axes[0]);
  results::Cursor ys = cursor(axes[1]);
  std::vector<Point> points;
  for (std::size_t i = 0; i < view.size("time"); i += every) points.push_back({xs.number(i), ys.number(i)});
  return points;
}

/// Where straight lines between the records would show corners, the run is made again with more records. That is used
/// only if it passes through the recorded points, which a chaotic run may not. Otherwise the path gets a spline, if its
/// records are near enough for one.
std::vector<Point> smooth_path(Figure& figure, const Slice& slice, const std::vector<Component>& axes,
                               const ResolvedScenario* scenario) {
  constexpr std::size_t wanted_points = 20000;
  constexpr double sharpest_smooth = 4;  // In degrees.
  constexpr double sharpest_for_spline = 100;
  const View& view = slice.view;
  const std::size_t stretches = slice.stretches(10000);
  std::vector<Point> path = path_in(view, axes, stretches);
  const std::size_t parts = std::min<std::size_t>(std::min(wanted_points, 4 * stretches) / view.size("time"), 100);
  const bool has_seed = view.file().seed().has_value();
  const bool is_stochastic = has_seed && (!view.has("run") || view.has("replicate"));
  if (results::is_map(view.file()) || is_stochastic || parts < 2 || sharpest_turn(path) < sharpest_smooth) return path;
  const std::vector<Point> recorded = recorded_points(view, axes, 1);
  if (scenario != nullptr) {
    std::vector<std::string> variables{axes[0].variable};
    if (axes[1].variable != axes[0].variable) variables.push_back(axes[1].variable);
    const std::optional<View> again = run_again(*scenario, view, variables, parts);
    if (again && look_alike(recorded, recorded_points(*again, axes, parts))) return path_in(*again, axes, stretches);
  }
  const bool may_jump = scenario == nullptr || scenario->has_pulses() || scenario->has_events() || has_seed;
  if (may_jump || path.size() != recorded.size() || sharpest_turn(path) > sharpest_for_spline) {
    figure.note("Straight lines join the recorded times. Record more often for a smooth curve");
    return path;
  }
  results::Cursor cursor(view, "time");
  std::vector<double> times(path.size());
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = cursor.number(i);
  figure.note("A spline joins the recorded times");
  return spline_through(path, times, std::min<std::size_t>(parts, 8));
}

void add_path(Figure& figure, Panel& panel, const Slice& slice, const std::vector<Component>& axes,
              const ResolvedScenario* scenario) {
  const std::vector<Point> points = smooth_path(figure, slice, axes, scenario);
  panel.x.label = axes[0].name;
  panel.y.label = axes[1].name;
  const Status status = results::Endings(slice.view, {})({});
  if (points.empty()) return figure.note("Runs with nothing recorded are left out");
  panel.marks.push_back(results::is_map(slice.view.file()) ? slice.symbols(Symbol::disc, 3.5, points)
                                                           : slice.mark(Shape::line, points));
  panel.marks.push_back(slice.symbols(Symbol::square, 6.5, {points.front()}));
  figure.explain({"start", Shape::points, {.colour = grey, .symbol = Symbol::square, .size = 6.5}});
  add_endings(figure, panel, slice, status, Shape::points, {points.back()});
}

void add_portrait(Figure& figure, Panel& panel, const ResolvedScenario& scenario, const View& view,
                  const std::vector<Component>& axes) {
  const std::optional<Unknown> x = axes[0].unknown(scenario, view);
  const std::optional<Unknown> y = axes[1].unknown(scenario, view);
  if (!x || !y || (x->state == y->state && x->patch == y->patch)) return;
  add_equilibria(figure, panel, scenario, view, {*x, *y});
  fix_range(panel.x, panel, &Point::x);
  fix_range(panel.y, panel, &Point::y);
  if (scenario.is_map()) return;
  Field field(scenario, view, {*x, *y});
  add_arrows(panel, field);
  add_nullclines(figure, panel, field);
}

/// Those that can be rebuilt.
std::map<ResultReader, ResolvedScenario> scenarios_of(const Sources& sources) {
  std::map<ResultReader, ResolvedScenario> scenarios;
  for (const Source& source : sources) {
    try {
      scenarios.emplace(source.view.file(), ResolvedScenario::of(source.view.file()));
    } catch (const InputError&) {
      continue;
    }
  }
  return scenarios;
}

}  // namespace

Figure phase_figure(const Sources& sources, const Request& request) {
  const auto axes = components_of(with_variables(sources, request, {results::Role::recorded}).front(), request);
  Request both = request;
  both.variables = {axes[0].variable, axes[1].variable};
  Sources chosen = with_variables(sources, both, {}, {"time"});
  Needs needs{.along = {"time"}, .can_pool = false};
  for (Source& source : chosen) {
    for (const Variable* variable : source.variables)
      needs.keeps_copies |= results::differs_along(source.view.file(), *variable, "patch");
    source.variables = {
        source.variables[source.variables[0]->has(results::class_dimension(source.view.file())) ? 0 : 1]};
  }
  const std::map<ResultReader, ResolvedScenario> scenarios = scenarios_of(chosen);
  const auto scenario_of = [&](const View& view) {
    const auto found = scenarios.find(view.file());
    return found == scenarios.end() ? nullptr : &found->second;
  };
  // Of results that are laid over each other, the first gives the field.
  const ResolvedScenario* stored = scenario_of(chosen.front().view);
  const bool is_planar = stored != nullptr && has_field(*stored, 2);
  for (const std::string& condition : axes[0].conditions) needs.along.push_back(results::subject_of(condition));
  if (is_planar) needs.apart = dimensions_read(*stored, chosen.front().view.file());
  const Draw finish = [&](Figure& figure, Panel& panel, const Slice& first) {
    const bool is_own = first.view.file() == chosen.front().view.file();
    if (is_planar && is_own && !results::holds(needs.apart, request.colour))
      add_portrait(figure, panel, *stored, first.view, axes);
    if (stored == nullptr) figure.note("There is no field, as the scenario cannot be rebuilt");
  };
  return arranged(
      chosen, request, needs,
      [&](Figure& figure, Panel& panel, const Slice& slice) {
        add_path(figure, panel, slice, axes, scenario_of(slice.view));
      },
      finish);
}

}  // namespace archipel::figures
