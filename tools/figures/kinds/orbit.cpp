// Where runs end up, against a parameter: all their later values, or the local maxima among them.
#include <algorithm>
#include <archipel/results/facts.hpp>
#include <cmath>
#include <utility>

#include "figures/curves.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/kinds/trajectory.hpp"
#include "figures/page/scales.hpp"
#include "figures/ruler.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

/// The transient is over by then, as a rule. Times that the scenario or the user picked are all kept.
View later_half(const View& view) {
  const std::size_t count = view.size("time");
  return view.is_narrowed("time") || results::lists_its_times(view.file())
             ? view
             : view.part("time", count / 2, count - count / 2);
}

/// The top of the parabola through three points, of which the middle one is the highest.
double vertex_of(const Point& a, const Point& b, const Point& c) {
  const double rise = (b.y - a.y) / (b.x - a.x);
  const double curvature = ((c.y - b.y) / (c.x - b.x) - rise) / (c.x - a.x);
  const double slope = rise + curvature * (b.x - a.x);
  return b.y - slope * slope / (4 * curvature);
}

/// Finds the local maxima of runs, and keeps track of how well the records resolve them.
class MaximaFinder {
 public:
  /// A run without any, such as one that approaches an equilibrium, gives its last value.
  void search(Trajectory trajectory, const std::function<void(double)>& take) {
    Point before{missing, missing};
    Point here = before;
    bool is_corner = false;  // A jump or a level stretch has no parabola.
    bool has_maximum = false;
    while (const std::optional<Point> next = trajectory.next()) {
      widen(range_, next->y);
      if (next->y == here.y) {
        is_corner = true;
        continue;
      }
      if (before.y < here.y && here.y > next->y) {
        const bool is_smooth = !is_corner && before.x < here.x && here.x < next->x;
        take(is_smooth ? vertex_of(before, here, *next) : here.y);
        if (is_smooth) sharpest_ = std::max(sharpest_, 2 * here.y - before.y - next->y);
        has_maximum = true;
      }
      before = std::exchange(here, *next);
      is_corner = false;
    }
    if (has_maximum || std::isnan(here.y)) return;
    take(here.y);
    has_last_values_ = true;
  }

  void add_notes(Figure& figure) const {
    // The second difference at the top of a sine is this share of its range when a period has 14 records. The
    // parabola is then out by 0.05% of the range at most.
    constexpr double sharpest_resolved = 0.1;
    constexpr double noise = 1e-6;
    if (has_last_values_) figure.note("A run without a maximum is shown by its last value");
    if (sharpest_ > sharpest_resolved * (range_.high - range_.low) && sharpest_ > noise * std::abs(range_.high))
      figure.note(
          "Some peaks are too narrow for the recorded times, so their heights are uncertain. Record more often");
  }

 private:
  Limits range_;
  double sharpest_ = 0;
  bool has_last_values_ = false;
};

void add_cloud(Figure& figure, Panel& panel, const Slice& slice, const std::string& parameter, bool of_maxima) {
  Ruler ruler(slice.view, parameter, panel.x);
  const Dimensions walked = results::without(slice.variable->dimensions, {of_maxima ? "time" : ""});
  const auto slot = static_cast<std::size_t>(std::ranges::find(walked, parameter) - walked.begin());
  MaximaFinder finder;
  const PointStream maxima = [&](const std::function<void(const Point&)>& take) {
    results::walk(slice.view, walked, [&](const results::Position& at) {
      View run = slice.view;
      for (std::size_t i = 0; i < at.size(); ++i) run = run.part(walked[i], at[i]);
      finder.search(Trajectory(run, *slice.variable), [&](double value) { take({ruler(at[slot]), value}); });
    });
  };
  const PointStream values = [&](const std::function<void(const Point&)>& take) {
    results::Cursor cursor(slice.view, *slice.variable, walked);
    results::walk(slice.view, walked, [&](const results::Position& at) { take({ruler(at[slot]), cursor.number(at)}); });
  };
  const double size = std::clamp(500 / static_cast<double>(slice.view.size(parameter)), 1.0, 4.0);
  panel.marks.push_back(
      slice.symbols(Symbol::disc, size, thin_cloud(of_maxima ? maxima : values, panel, slice.in_figure == 1)));
  finder.add_notes(figure);
  add_unfinished(figure, panel, slice, parameter, ruler);
  name_scale(panel.y, (of_maxima ? "local maxima of " : "") + slice.variable->name);
}

Figure orbit_diagram(const Sources& sources, const Request& request, bool of_maxima) {
  const Dimensions swept = free_parameters(sources, request);
  if (request.x.empty() ? swept.empty()
                        : !results::holds(results::swept_dimensions(sources.front().view.file()), request.x))
    refuse_kind(sources.front(), request, "a swept parameter",
                "Sweep one in the scenario, and name no other with " + setting_name("x") + ".");
  const std::string parameter = request.x.empty() ? swept.front() : request.x;
  Sources chosen = with_variables(sources, request, {results::Role::recorded}, {parameter, "time"});
  for (Source& source : chosen) {
    source.view = later_half(source.view);
    if (of_maxima && source.view.size("time") < 3)
      refuse_kind(source, request, "at least three recorded times after the transient", "Record more often.");
  }
  Needs needs{.along = {parameter, "time", "replicate"}, .has_dashes = false, .can_pool = false};
  if (of_maxima) needs.apart = {variable_factor};
  // The points of many patches are one cloud.
  const bool colours_patches =
      request.colour == "patch" || dimension_of_column(chosen.front().view.file(), request.colour) == "patch";
  if (chosen.front().view.size("patch") > few_values && !colours_patches && !results::holds(request.panels, "patch"))
    needs.along.emplace_back("patch");
  return arranged(chosen, request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    add_cloud(figure, panel, slice, parameter, of_maxima);
  });
}

}  // namespace

Figure orbit_figure(const Sources& sources, const Request& request) { return orbit_diagram(sources, request, false); }

Figure maxima_figure(const Sources& sources, const Request& request) { return orbit_diagram(sources, request, true); }

}  // namespace archipel::figures
