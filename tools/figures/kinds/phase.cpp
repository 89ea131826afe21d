#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/where.hpp>
#include <cmath>

#include "figures/colours.hpp"
#include "figures/curves.hpp"
#include "figures/kinds/equilibria.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/kinds/portrait.hpp"
#include "figures/kinds/trajectory.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

/// What an axis shows: x, N.hare, x[2] or N.hare[2].
struct Component {
  explicit Component(const std::string& text) : name(text), variable(text.substr(0, text.find_first_of(".["))) {
    const std::size_t bracket = text.ends_with(']') ? text.find('[') : std::string::npos;
    state = text.substr(0, bracket);
    if (state != variable) conditions.push_back("species=" + state.substr(variable.size() + 1));
    if (state != text) conditions.push_back("patch=" + text.substr(bracket + 1, text.size() - bracket - 2));
  }

  [[nodiscard]] Trajectory in(const View& view) const {
    return {results::narrowed(view, conditions), view.file().variable(variable)};
  }

  /// None if it is a definition.
  [[nodiscard]] std::optional<Unknown> unknown(const ResolvedScenario& scenario, const View& whole) const {
    const View view = results::narrowed(whole, conditions);
    const std::string full =
        scenario.has_species() ? variable + "." + results::Cursor(view, "species").text(0) : variable;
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
  for (const std::string dimension : {"patch", "species"}) {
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
  return {Component(names[0]), Component(names[1])};
}

void add_path(Figure& figure, Panel& panel, const Slice& slice, const std::vector<Component>& axes) {
  Trajectory xs = axes[0].in(slice.view);
  Trajectory ys = axes[1].in(slice.view);
  ThinLine line(xs.size(), slice.stretches(10000));
  while (const std::optional<Point> x = xs.next()) {
    const Point point{x->y, ys.next().value_or(Point{0, missing}).y};
    if (std::isfinite(point.x + point.y)) line.add(point);
  }
  const std::vector<Point> points = line.take();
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

/// The scenario, if it has a field in the plane. Of results that are laid over each other, the first gives it.
std::optional<ResolvedScenario> plane_system(const Source& source, std::vector<std::string>& notes) {
  try {
    ResolvedScenario scenario = ResolvedScenario::of(source.view.file());
    if (has_field(scenario, 2)) return scenario;
  } catch (const InputError&) {
    notes.emplace_back("There is no field, as the scenario cannot be rebuilt");
  }
  return std::nullopt;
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
    source.variables = {source.variables[source.variables[0]->has("species") ? 0 : 1]};
  }
  std::vector<std::string> notes;
  const std::optional<ResolvedScenario> stored = plane_system(chosen.front(), notes);
  for (const std::string& condition : axes[0].conditions) needs.along.push_back(results::subject_of(condition));
  if (stored) needs.apart = dimensions_read(*stored, chosen.front().view.file());
  const Draw finish = [&](Figure& figure, Panel& panel, const Slice& first) {
    const bool is_own = first.view.file() == chosen.front().view.file();
    if (stored && is_own && !results::holds(needs.apart, request.colour))
      add_portrait(figure, panel, *stored, first.view, axes);
    for (const std::string& note : notes) figure.note(note);
  };
  return arranged(
      chosen, request, needs,
      [&](Figure& figure, Panel& panel, const Slice& slice) { add_path(figure, panel, slice, axes); }, finish);
}

}  // namespace archipel::figures
