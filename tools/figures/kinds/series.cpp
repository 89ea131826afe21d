// Figures along time: curves, and a heat map of patches or classes.
#include <algorithm>
#include <archipel/results/facts.hpp>
#include <cmath>

#include "figures/curves.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/kinds/trajectory.hpp"
#include "figures/page/scales.hpp"
#include "figures/shades.hpp"
#include "figures/survey.hpp"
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

std::vector<std::string> skewed_among(const Source& source) {
  constexpr std::size_t enough = 200000;
  std::vector<std::string> names;
  for (const Variable* variable : source.variables) {
    if (is_skewed(sample_of(source.view, *variable, enough))) names.push_back(variable->name);
  }
  return names;
}

/// Whether one axis would flatten a variable beside another. `zero_or_one` gets the variables that have no other
/// values.
bool differ_in_size(const Sources& sources, std::vector<std::string>& zero_or_one) {
  constexpr double most_ratio = 25;
  const Source& source = sources.front();
  Limits magnitudes;
  for (const Variable* variable : source.variables) {
    const Survey survey(source.view, *variable);
    if (survey.magnitude() > 0) widen(magnitudes, survey.magnitude());
    if (survey.is_zero_or_one && survey.varies() && !results::is_yes_or_no(*variable))
      zero_or_one.push_back(variable->name);
  }
  return magnitudes.high > most_ratio * magnitudes.low;
}

}  // namespace

Figure series_figure(const Sources& sources, const Request& request) {
  const Sources chosen = with_variables(sources, request, {results::Role::recorded}, {"time"});
  Needs needs{.along = {"time"}};
  std::vector<std::string> zero_or_one;
  const bool is_linear = !request.log && !request.log_y;
  const bool has_room = chosen.front().variables.size() <= most_panels && is_linear;
  const std::vector<std::string> skewed =
      request.mean && is_linear ? skewed_among(chosen.front()) : std::vector<std::string>();
  if (differ_in_size(chosen, zero_or_one) && has_room) needs.apart = {variable_factor};
  return arranged(chosen, request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    // The quantiles of zeros and ones say nothing, and the range of a few large patches would flatten the mean of all.
    const bool is_bare_mean = (!slice.pooled.empty() && results::holds(zero_or_one, slice.variable->name)) ||
                              (results::holds(slice.pooled, "patch") && results::holds(skewed, slice.variable->name));
    if (slice.pooled.empty()) {
      add_run(figure, panel, slice);
    } else if (is_bare_mean) {
      add_mean_curve(panel, slice, "time");
    } else {
      add_curve(figure, panel, slice, "time", request);
    }
    panel.x.label = "time";
    panel.x.is_tight = slice.view.size("time") > 61;
    name_scale(panel.y, is_bare_mean ? value_name(slice, false) : slice.variable->name);
  });
}

Figure heat_figure(const Sources& sources, const Request& request) {
  const View& view = sources.front().view;
  const std::string classes = results::class_dimension(view.file());
  std::string up = request.y.empty() ? dimension_of_column(view.file(), request.sort) : request.y;
  if (up.empty()) up = view.size("patch") < view.size(classes) ? classes : "patch";
  if (up == "time") refuse_kind(sources.front(), request, "another dimension than time for -y", "Time runs across.");
  const Needs needs{.along = {"time", up}, .has_colours = false};
  const Sources chosen = with_variables(sources, request, {results::Role::recorded}, needs.along);
  const Resolution most(request, chosen, needs);
  const std::vector<std::string> skewed = skewed_among(chosen.front());
  Figure figure = arranged(chosen, request, needs, [&](Figure& /*figure*/, Panel& panel, const Slice& slice) {
    add_heat(panel, slice, "time", up, most,
             results::holds(skewed, slice.variable->name) ? Precedence::largest : Precedence::extreme);
  });
  fit_colours(figure, false);
  return figure;
}

}  // namespace archipel::figures
