// A measure or a final value against parameters, and its distribution over runs.
#include <algorithm>
#include <archipel/results/facts.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/curves.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/page/scales.hpp"
#include "figures/shades.hpp"
#include "figures/spots.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

using results::Role;

Sources outcomes(const Sources& sources, const Request& request, const Dimensions& along) {
  return at_the_end(
      with_variables(sources, request, {Role::measure, Role::recorded, Role::finding, Role::ending}, along));
}

/// Measures have units of their own.
Dimensions apart_if_measures(const Sources& sources) {
  return sources.front().variables.front()->has("time") ? Dimensions() : Dimensions{variable_factor};
}

Figure against_one(const Sources& sources, const Request& request, const std::string& x) {
  const Sources chosen = outcomes(sources, request, x.empty() ? Dimensions() : Dimensions{x});
  const Needs needs{.along = {x}, .apart = apart_if_measures(chosen), .has_dashes = !x.empty()};
  return arranged(chosen, request, needs, [&](Figure& figure, Panel& panel, const Slice& slice) {
    add_curve(figure, panel, slice, x, request);
    name_scale(panel.y, value_name(slice, true));
  });
}

Figure against_two(const Sources& sources, const Request& request, const std::string& x, const std::string& y) {
  if (x == y)
    refuse_kind(sources.front(), request, "two different dimensions",
                "Name another with " + setting_name("x") + " or " + setting_name("y") + ".");
  const Needs needs{.along = {x, y}, .has_colours = false};
  const Sources chosen = outcomes(sources, request, needs.along);
  const Resolution most(request, chosen, needs);
  return arranged(chosen, request, needs,
                  [&](Figure& /*figure*/, Panel& panel, const Slice& slice) { add_heat(panel, slice, x, y, most); });
}

/// A sampled parameter. The scale takes its name, and is a log scale if the values are spread evenly over one.
results::Cursor sampled(const View& view, const std::string& parameter, Scale& scale) {
  results::Cursor values(view, view.file().variable(parameter), {"run"});
  results::Moments plain;
  results::Moments logs;
  for (std::size_t run = 0; run < view.size("run"); ++run) {
    plain.add(values.number(run));
    logs.add(std::log(values.number(run)));
  }
  const auto skew = [](const results::Moments& of) {
    return std::abs((of.mean() - of.range().low) / (of.range().high - of.range().low) - 0.5);
  };
  scale.label = parameter;
  scale.is_log |= plain.range().low > 0 && !(scale.range.low <= 0) && skew(plain) > 0.12 && skew(logs) < 0.06;
  return values;
}

void add_scatter(Figure& figure, Panel& panel, const Slice& slice, const std::string& parameter) {
  results::Cursor x = sampled(slice.view, parameter, panel.x);
  const PointStream stream = [&](const std::function<void(const Point&)>& take) {
    std::size_t run = 0;
    results::for_each_pool(slice.view, *slice.variable, slice.pooled, {},
                           [&](const auto& /*at*/, const results::Pool& pool) {
                             take({x.number(run++), pool.moments.mean()});
                           });
  };
  panel.marks.push_back(
      slice.symbols(Symbol::disc, slice.view.size("run") > 2000 ? 2 : 4, thin_cloud(stream, panel, false)));
  add_unfinished(figure, panel, slice, "run", [&](std::size_t run) { return x.number(run); });
  name_scale(panel.y, value_name(slice, slice.pooled.empty()));
  if (results::is_yes_or_no(*slice.variable) && slice.pooled.empty()) panel.y.names = {{0, "no"}, {1, "yes"}};
}

/// Two sampled parameters make a map. Otherwise each gets panels of its own.
Figure against_sampled(const Sources& sources, const Request& request) {
  std::vector<std::string> names =
      results::names_of(results::variables_in(sources.front().view.file(), Role::parameter));
  const Sources chosen = outcomes(sources, request, {"run"});
  if (!request.y.empty() && !results::holds(names, request.y))
    refuse_kind(sources.front(), request, "a sampled parameter for -y", "Choose from " + listed(names) + ".");
  if (!request.x.empty()) names = {request.x};
  if (!request.y.empty())
    names = {results::without(names, {request.y}).empty() ? request.y : results::without(names, {request.y}).front(),
             request.y};
  if (names.size() == 2) {
    const Needs needs{.along = {"run"}, .has_colours = false};
    const Resolution most(request, chosen, needs);
    return arranged(chosen, request, needs, [&](Figure& /*figure*/, Panel& panel, const Slice& slice) {
      results::Cursor x = sampled(slice.view, names[0], panel.x);
      results::Cursor y = sampled(slice.view, names[1], panel.y);
      add_spots(panel, slice, {"run", [&](std::size_t run) { return Point{x.number(run), y.number(run)}; }}, most);
    });
  }
  Figure all;
  for (const std::string& name : names) {
    Figure part =
        arranged(chosen, request, {.along = {"run"}, .apart = apart_if_measures(chosen), .has_dashes = false},
                 [&](Figure& figure, Panel& panel, const Slice& slice) { add_scatter(figure, panel, slice, name); });
    if (all.panels.size() + part.panels.size() > most_panels) {
      all.note("There is no room for " + name + " and the parameters after it");
      break;
    }
    part.panels.insert(part.panels.begin(), all.panels.begin(), all.panels.end());
    all = std::move(part);
  }
  return all;
}

/// A time that never came counts as later than any, so the curve of a `first_time` is the risk up to each time.
void add_cumulative(Figure& figure, Panel& panel, const Slice& slice) {
  constexpr std::size_t steps = 1000;
  results::Pool all;
  results::for_each_pool(slice.view, *slice.variable, slice.pooled, {},
                         [&](const auto& /*at*/, const results::Pool& pool) { all = pool; });
  name_scale(panel.x, value_name(slice, true));
  panel.y.label = "share of runs at or below";
  panel.y.range = {std::fmax(panel.y.range.low, panel.y.is_log ? missing : 0), std::fmin(panel.y.range.high, 1.02)};
  if (all.undefined > 0) figure.note("Runs without a value count as above all others");
  const Scale roomy = fitted({.is_log = panel.x.is_log}, all.moments.range());
  const double low = roomy.place(roomy.range.low);
  const double span = roomy.place(roomy.range.high) - low;
  std::vector<Point> bins(steps + 1, {missing, 0});  // The largest value in each, and how many.
  results::Cursor values(slice.view, *slice.variable, slice.pooled);
  results::Endings endings(slice.view, slice.pooled);
  results::walk(slice.view, slice.pooled, [&](const results::Position& at) {
    const double value = values.number(at);
    if (!is_finished(endings(at)) || !std::isfinite(value)) return;
    Point& bin = bins[static_cast<std::size_t>(std::fmin(std::fmax((roomy.place(value) - low) / span, 0), 1) * steps)];
    bin = {std::fmax(bin.x, value), bin.y + 1};
  });
  std::vector<Point> points;
  double share = 0;
  for (const auto& [value, count] : bins) {
    if (count == 0) continue;
    points.push_back({value, share});
    points.push_back({value, share += count / static_cast<double>(all.moments.count() + all.undefined)});
  }
  panel.marks.push_back(slice.mark(Shape::line, std::move(points)));
}

}  // namespace

Figure sweep_figure(const Sources& sources, const Request& request) {
  const View& view = sources.front().view;
  const auto is_sampled = [&](const std::string& name) {
    return !name.empty() && results::role_of(view.file(), view.file().variable(name)) == Role::parameter;
  };
  Dimensions open = free_parameters(sources, request);
  const bool is_chosen = !request.x.empty() || !request.y.empty();
  if (is_sampled(request.x) || is_sampled(request.y) ||
      (!is_chosen && view.size("run") > 1 && !results::holds(request.over, "run") &&
       !results::variables_in(view.file(), Role::parameter).empty()))
    return against_sampled(sources, request);
  const Variable& first = *outcomes(sources, request, {}).front().variables.front();
  Dimensions members{"patch", results::class_dimension(view.file())};
  if (view.size(members[1]) > std::max(view.size("patch"), few_values)) std::ranges::reverse(members);
  if (!request.sort.empty() && !is_chosen)
    return against_one(sources, request, dimension_of_column(view.file(), request.sort));
  for (const std::string& name : members) {
    if (open.empty() && request.x.empty() && results::differs_along(view.file(), first, name) && view.size(name) > 1 &&
        !results::holds(request.over, name))
      open.emplace_back(name);
  }
  if (!request.x.empty()) open.insert(open.begin(), request.x);
  if (!request.y.empty()) return against_two(sources, request, open.empty() ? request.y : open.front(), request.y);
  const bool is_map =
      !is_chosen && request.colour.empty() && open.size() > 1 &&
      (view.size(open[1]) > few_values || (results::is_yes_or_no(first) && view.size("replicate") == 1));
  return is_map ? against_two(sources, request, open[0], open[1])
                : against_one(sources, request, open.empty() ? "" : open[0]);
}

Figure distribution_figure(const Sources& sources, const Request& request) {
  if (sources.front().view.count({"run", "replicate"}) < 2 && request.over.empty())
    refuse_kind(sources.front(), request, "replicates or sampled runs",
                "Or name the dimensions to pool with " + setting_name("over") + ".");
  const Sources chosen = outcomes(sources, request, {});
  return arranged(chosen, request, {.apart = apart_if_measures(chosen)},
                  [&](Figure& figure, Panel& panel, const Slice& slice) {
                    if (!results::is_yes_or_no(*slice.variable)) return add_cumulative(figure, panel, slice);
                    add_curve(figure, panel, slice, "", request);
                    name_scale(panel.y, slice.variable->name);
                  });
}

}  // namespace archipel::figures
