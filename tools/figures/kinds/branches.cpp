// What `equilibria` and `bifurcations` find: points along branches, each with its stability and its kind.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/analysis.hpp>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <array>
#include <cmath>
#include <optional>

#include "figures/arrange.hpp"
#include "figures/colours.hpp"
#include "figures/kinds/equilibria.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/ruler.hpp"

namespace archipel::figures {
namespace {

constexpr std::array point_names{"regular", "fold", "branch",     "Hopf",           "flip",
                                 "torus",   "cusp", "homoclinic", "Bogdanov-Takens"};
static_assert(point_names.size() == point_kind_names.size());

/// Whether it is a special point of a curve in two parameters.
bool is_on_curve(std::size_t kind) {
  return kind == static_cast<std::size_t>(PointKind::cusp) ||
         kind == static_cast<std::size_t>(PointKind::bogdanov_takens);
}

struct Found {
  Point point;
  std::size_t stability;
  std::size_t kind;
  bool continues;  ///< The branch of the point before.
  bool is_cycle;   ///< It is the lowest or the highest value of a limit cycle.
};

std::size_t flag_of(results::Cursor& flags, std::size_t at, std::size_t most) {
  return static_cast<std::size_t>(std::fmin(std::fmax(flags.number(at), 0), static_cast<double>(most)));
}

const Variable& own(const View& view, const std::string& name) {
  if (const Variable* found = results::own_variable(view.file(), name)) return *found;
  throw InputError({view.file().path().string()}, "this result has no equilibria or branches",
                   fmt::format("{} and {} find them, and write a result with {}.", call_name("equilibria"),
                               call_name("bifurcations"), setting_name("file")));
}

const std::string& along_points(const View& view) { return own(view, "branch").dimensions.front(); }

std::vector<Found> points_of(const View& view, const std::string& x, const std::string& y) {
  const auto cursor = [&](const std::string& name) {
    return results::Cursor(view, view.file().variable(name), {along_points(view)});
  };
  std::array columns{cursor(x), cursor(y), cursor(own(view, "stability").name), cursor(own(view, "point_kind").name),
                     cursor(own(view, "branch").name)};
  auto& [xs, ys, stability, kind, branch] = columns;
  std::optional<results::Cursor> extremes;  // Older results do not have them.
  if (const Variable* found = results::own_variable(view.file(), "cycle_extreme"))
    extremes.emplace(view, *found, results::Dimensions{along_points(view)});
  const results::Picks picks = view.picks(along_points(view));
  std::vector<Found> points;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    points.push_back({{xs.number(i), ys.number(i)},
                      flag_of(stability, i, 2),
                      flag_of(kind, i, point_names.size() - 1),
                      i > 0 && picks[i] == picks[i - 1] + 1 && branch.number(i) == branch.number(i - 1),
                      extremes && extremes->number(i) > 0});
  }
  return points;
}

/// Calls `draw` with each longest stretch of a branch whose segments have one style.
template <class Style, class Visit>
void for_each_stretch(const std::vector<Found>& points, const Style& style_of, const Visit& draw) {
  for (std::size_t i = 1; i < points.size();) {
    if (!points[i].continues) {
      ++i;
      continue;
    }
    const std::size_t style = style_of(points[i - 1], points[i]);
    std::vector<Point> line{points[i - 1].point};
    for (; i < points.size() && points[i].continues && style_of(points[i - 1], points[i]) == style; ++i)
      line.push_back(points[i].point);
    draw(style, std::move(line));
  }
}

void add_special(Panel& panel, const Found& found) {
  panel.marks.push_back({Shape::points, {.colour = black, .symbol = Symbol::disc, .size = 6.5}, {found.point}});
  panel.marks.push_back(
      {.shape = Shape::text, .points = {found.point}, .text = point_names.at(found.kind), .side = Side::free});
}

/// Limit cycles are thinner than equilibria, and are beaded with dots or rings, as is usual.
void add_cycles(Figure& figure, Panel& panel, const Slice& slice, std::size_t stability, std::vector<Point> line) {
  constexpr double cycle_width = 1;
  constexpr double bead_size = 4.5;
  const Colour colour = slice.pen.colour;
  const Pen bead{
      .colour = colour, .width = 0.9, .symbol = key_of_stability(stability, colour).pen.symbol, .size = bead_size};
  panel.marks.push_back(slice.mark(Shape::line, line));
  panel.marks.back().pen = {.colour = colour, .dash = stability, .width = cycle_width};
  panel.marks.push_back(slice.mark(Shape::points, std::move(line)));
  panel.marks.back().pen = bead;
  panel.marks.back().spacing = 2 * bead_size;
  Key key{key_of_stability(stability, grey).text + " cycle", Shape::points, bead};
  key.pen.colour = grey;
  figure.explain(key);
}

void add_branches(Figure& figure, Panel& panel, const Slice& slice, const std::string& parameter) {
  // Stability changes at a special point, so a segment takes that of its other end.
  const auto stability = [](const Found& from, const Found& to) {
    return (from.kind != 0 || from.stability == 2 ? to : from).stability;
  };
  const auto add = [&](std::vector<Found> points, double width, double opacity) {
    std::vector<Found> cycles = points;
    std::erase_if(cycles, [](const Found& found) { return !found.is_cycle; });
    std::erase_if(points, [](const Found& found) { return found.is_cycle; });
    for_each_stretch(cycles, stability, [&](std::size_t style, std::vector<Point> line) {
      add_cycles(figure, panel, slice, style, std::move(line));
    });
    for_each_stretch(points, stability, [&](std::size_t style, std::vector<Point> line) {
      panel.marks.push_back(slice.mark(Shape::line, std::move(line)));
      panel.marks.back().pen = {.colour = slice.pen.colour, .dash = style, .width = width, .opacity = opacity};
      figure.explain({key_of_stability(style, grey).text, Shape::line, {grey, style}});
    });
  };
  const std::string& name = slice.variable->name;
  const std::vector<Found> points = points_of(slice.view, parameter, name);
  add(points, 1.8, 1);
  for (const Variable& before : slice.view.file().variables()) {
    if (before.attribute("before_pulse_of") != name) continue;
    add(points_of(slice.view, parameter, before.name), 1.2, 0.4);
    figure.explain({"before the pulse", Shape::line, {.colour = grey, .width = 1.2, .opacity = 0.4}});
  }
  for (const Found& found : points) {
    if (found.kind != 0) add_special(panel, found);
  }
  panel.x.label = parameter;
  name_scale(panel.y, name);
}

/// The style of a curve is its kind. Only a fold may be one of equilibria or of limit cycles, and so needs a second.
constexpr std::size_t fold_of_cycles = point_names.size();

std::size_t curve_style(const Found& from, const Found& to) {
  const Found& ordinary = is_on_curve(from.kind) ? to : from;
  return ordinary.is_cycle && ordinary.kind == static_cast<std::size_t>(PointKind::fold) ? fold_of_cycles
                                                                                         : ordinary.kind;
}

Figure two_parameters(const Sources& sources, const Request& request, const std::vector<std::string>& names) {
  if (!request.variables.empty() || !request.colour.empty() || !request.panels.empty() || !request.over.empty())
    refuse_kind(sources.front(), request, "one varied parameter for these options",
                "With two, it shows just their curves.");
  Figure figure{.panels = {empty_panel(request, false)}};
  Panel& panel = figure.panels.front();
  panel.x.label = names[0];
  panel.y.label = names[1];
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const std::vector<Found> points = points_of(sources[i].view, names[0], names[1]);
    for_each_stretch(points, curve_style, [&](std::size_t style, std::vector<Point> line) {
      const bool is_of_cycles = style == fold_of_cycles;
      const Colour colour = is_of_cycles ? palette[1] : palette.at((style + 7) % palette.size());
      panel.marks.push_back({Shape::line, {colour, i, 1.8}, std::move(line)});
      figure.explain({is_of_cycles ? "fold of limit cycles" : point_names.at(style), Shape::line, {colour}});
    });
    for (const Found& found : points) {
      if (is_on_curve(found.kind)) add_special(panel, found);
    }
  }
  for (std::size_t i = 0; i < sources.size() && sources.size() > 1; ++i)
    figure.explain({sources[i].name, Shape::line, {grey, i}});
  return figure;
}

Sources states_of(const Sources& sources, const Request& request) {
  Sources chosen =
      with_variables(sources, request, {results::Role::finding}, {along_points(sources.front().view), "patch"});
  for (Source& source : chosen) {
    std::erase_if(source.variables, [&](const Variable* variable) {
      return request.variables.empty() && !variable->attribute("before_pulse_of").empty();
    });
  }
  return chosen;
}

}  // namespace

Figure bifurcation_figure(const Sources& sources, const Request& request) {
  std::vector<std::string> names = split(sources.front().view.file().attribute("varied"), ' ');
  if (names.empty())
    refuse_kind(sources.front(), request, "branches",
                call_name("bifurcations") + " finds them, and writes a result with " + setting_name("file") + ".");
  if (!request.x.empty() && !results::holds(names, request.x))
    refuse_kind(sources.front(), request, "a varied parameter for " + setting_name("x"),
                "Choose from " + listed(names) + ".");
  if (request.x == names.back()) std::ranges::reverse(names);
  if (names.size() > 1) return two_parameters(sources, request, names);
  const Needs needs{.along = {along_points(sources.front().view)},
                    .apart = {variable_factor},
                    .has_dashes = false,
                    .can_pool = false};
  return arranged(states_of(sources, request), request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    add_branches(figure, panel, slice, names[0]);
  });
}

Figure equilibria_figure(const Sources& sources, const Request& request) {
  const Needs needs{.along = {along_points(sources.front().view)}, .has_dashes = false, .can_pool = false};
  return arranged(states_of(sources, request), request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    const results::Picks picks = slice.view.picks(along_points(slice.view));
    const std::vector<Found> points = points_of(slice.view, slice.variable->name, slice.variable->name);
    std::array<std::vector<Point>, 3> by_stability;
    // Each state steps aside a little, or it would hide another of the same value.
    const std::size_t earlier = panel.marks.size() / by_stability.size();
    const double aside = 0.06 * std::remainder(static_cast<double>(earlier), 9);
    for (std::size_t i = 0; i < points.size(); ++i)
      by_stability.at(points[i].stability).push_back({static_cast<double>(picks[i] + 1) + aside, points[i].point.y});
    for (std::size_t stability = 0; stability < by_stability.size(); ++stability) {
      const Key key = key_of_stability(stability, grey);
      panel.marks.push_back(slice.symbols(key.pen.symbol, key.pen.size, by_stability.at(stability)));
      if (!by_stability.at(stability).empty()) figure.explain(key);
    }
    panel.x.label = "equilibrium";
    panel.x.is_whole = true;
    name_scale(panel.y, slice.variable->name);
  });
}

}  // namespace archipel::figures
