// Figures along time: curves, a heat map of patches, and where a map's orbits end up.
#include <algorithm>
#include <archipel/results/facts.hpp>
#include <cmath>

#include "figures/curves.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/kinds/trajectory.hpp"
#include "figures/ruler.hpp"
#include "figures/shades.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

void add_run(Figure& figure, Panel& panel, const Slice& slice) {
  constexpr std::size_t few_steps = 61;
  Trajectory trajectory(slice.view, *slice.variable);
  const bool is_dotted = trajectory.size() <= (results::is_map(slice.view.file()) ? few_steps : 12);
  ThinLine line(trajectory.size(), slice.stretches());
  std::optional<Point> last;
  while (const std::optional<Point> point = trajectory.next()) {
    line.add(*point);
    if (std::isfinite(point->y)) last = point;
  }
  const std::vector<Point> points = line.take();
  add_line(panel, slice, points, is_dotted);
  if (std::isfinite(points.back().y)) return;
  add_endings(figure, panel, slice, results::Endings(slice.view, {})({}), last ? Shape::points : Shape::rug,
              {last.value_or(points.front())});
}

/// The transient is over by then, as a rule. Times that the scenario or the user picked are all kept.
View later_half(const View& view) {
  const std::size_t count = view.size("time");
  return view.is_narrowed("time") || results::lists_its_times(view.file())
             ? view
             : view.part("time", count / 2, count - count / 2);
}

void add_orbits(Figure& figure, Panel& panel, const Slice& slice, const std::string& parameter) {
  Ruler ruler(slice.view, parameter, panel.x);
  const Dimensions& walked = slice.variable->dimensions;
  const auto slot = static_cast<std::size_t>(std::ranges::find(walked, parameter) - walked.begin());
  const PointStream stream = [&](const std::function<void(const Point&)>& take) {
    results::Cursor values(slice.view, *slice.variable, walked);
    results::walk(slice.view, walked, [&](const results::Position& at) { take({ruler(at[slot]), values.number(at)}); });
  };
  const double size = std::clamp(500 / static_cast<double>(slice.view.size(parameter)), 1.0, 4.0);
  panel.marks.push_back(slice.symbols(Symbol::disc, size, thin_cloud(stream, panel, slice.in_figure == 1)));
  add_unfinished(figure, panel, slice, parameter, ruler);
  name_scale(panel.y, slice.variable->name);
}

}  // namespace

Figure series_figure(const Sources& sources, const Request& request) {
  const Sources chosen = with_variables(sources, request, {results::Role::recorded}, {"time"});
  return arranged(chosen, request, {.along = {"time"}}, [&](Figure& figure, Panel& panel, const Slice& slice) {
    if (slice.pooled.empty())
      add_run(figure, panel, slice);
    else
      add_curve(figure, panel, slice, "time", request);
    panel.x.label = "time";
    panel.x.is_tight = slice.view.size("time") > 61;
    name_scale(panel.y, slice.variable->name);
  });
}

Figure heat_figure(const Sources& sources, const Request& request) {
  const View& view = sources.front().view;
  const std::string up = !request.y.empty()                          ? request.y
                         : view.size("patch") < view.size("species") ? "species"
                                                                     : "patch";
  if (up == "time") refuse_kind(sources.front(), request, "another dimension than time for -y", "Time runs across.");
  const Needs needs{.along = {"time", up}, .has_colours = false};
  const Sources chosen = with_variables(sources, request, {results::Role::recorded}, needs.along);
  const Resolution most(request, chosen, needs);
  return arranged(chosen, request, needs, [&](Figure& /*figure*/, Panel& panel, const Slice& slice) {
    add_heat(panel, slice, "time", up, most);
  });
}

Figure orbit_figure(const Sources& sources, const Request& request) {
  const Dimensions swept = free_parameters(sources, request);
  if (request.x.empty() ? swept.empty()
                        : !results::holds(results::swept_dimensions(sources.front().view.file()), request.x))
    refuse_kind(sources.front(), request, "a swept parameter",
                "Sweep one in the scenario, and name no other with " + setting_name("x") + ".");
  const std::string parameter = request.x.empty() ? swept.front() : request.x;
  Sources chosen = with_variables(sources, request, {results::Role::recorded}, {parameter, "time"});
  for (Source& source : chosen) source.view = later_half(source.view);
  Needs needs{.along = {parameter, "time", "replicate"}, .has_dashes = false, .can_pool = false};
  // The points of many patches are one cloud.
  if (chosen.front().view.size("patch") > few_values && request.colour != "patch" &&
      !results::holds(request.panels, "patch"))
    needs.along.emplace_back("patch");
  return arranged(chosen, request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    add_orbits(figure, panel, slice, parameter);
  });
}

}  // namespace archipel::figures
