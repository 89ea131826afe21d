#include "figures/shades.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <numeric>

#include "figures/colours.hpp"
#include "figures/page/scales.hpp"
#include "figures/ruler.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

/// Calls `visit` with a position along each of two dimensions and the shade there, which for a pool is its mean.
template <class Visit>
void for_each_shade(const Slice& slice, const std::string& first, const std::string& second, const Visit& visit) {
  const Variable& variable = *slice.variable;
  const Dimensions kept = results::without(variable.dimensions, slice.pooled);
  const auto i = static_cast<std::size_t>(std::ranges::find(kept, first) - kept.begin());
  const auto j = static_cast<std::size_t>(std::ranges::find(kept, second) - kept.begin());
  const auto emit = [&](const results::Position& at, double value, Status status) {
    visit(i < at.size() ? at[i] : 0, j < at.size() ? at[j] : 0,
          std::isnan(value) ? Shade{0, kind_of(status)} : Shade{value});
  };
  if (!slice.pooled.empty()) {
    return results::for_each_pool(
        slice.view, variable, slice.pooled, {},
        [&](const auto& at, const results::Pool& pool) { emit(at, pool.moments.mean(), pool.worst); });
  }
  // What was recorded before a run broke off is sound, but its measures are not those of a whole run.
  const bool is_recorded = variable.has("time");
  results::Cursor values(slice.view, variable, kept);
  results::Endings endings(slice.view, kept);
  results::walk(slice.view, kept, [&](const results::Position& at) {
    const Status status = endings(at);
    emit(at, is_recorded || is_finished(status) ? values.number(at) : missing, status);
  });
}

void name_colours(Panel& panel, const Slice& slice) {
  panel.colour.label = value_name(slice, false);
  panel.is_yes_or_no = results::is_yes_or_no(*slice.variable) && slice.pooled.empty();
  if (results::is_yes_or_no(*slice.variable) && !panel.colour.is_log)
    panel.colour.range = {std::fmax(panel.colour.range.low, 0), std::fmin(panel.colour.range.high, 1)};
  if (results::is_first_time(slice.view.file(), *slice.variable)) panel.if_undefined = "never";
  if (slice.view.file().attribute("analysis") == "threshold") panel.if_undefined = "no flip";
}

void add_discs(Panel& panel, const Slice& slice, const Spots& spots) {
  const auto count = static_cast<double>(slice.view.size(spots.dimension));
  Mark discs{Shape::points, {.symbol = Symbol::disc, .size = std::clamp(110 / std::sqrt(count), 3.5, 17.0)}};
  for_each_shade(slice, spots.dimension, {}, [&](std::size_t i, std::size_t /*none*/, const Shade& shade) {
    discs.points.push_back(spots.place(i));
    discs.shades.push_back(shade);
  });
  // A rim keeps the palest colours apart from the page.
  panel.marks.push_back(
      {Shape::points, {.colour = grey, .symbol = Symbol::disc, .size = discs.pen.size + 1}, discs.points});
  panel.marks.push_back(std::move(discs));
}

/// Equal bins over the places of spots on one scale.
struct Strip {
  Strip(Scale& on, const Limits& values, bool are_cells, std::size_t most) : scale(on), count(most) {
    const Scale roomy = fitted({.is_log = scale.is_log}, values);
    edges = are_cells ? Limits{values.low - 0.5, values.high + 0.5} : roomy.range;
    if (are_cells) count = std::min(most, static_cast<std::size_t>(edges.high - edges.low));
    on.is_tight = true;
  }

  std::size_t operator()(double value) const {
    const double share =
        (scale.place(value) - scale.place(edges.low)) / (scale.place(edges.high) - scale.place(edges.low));
    return std::min(static_cast<std::size_t>(std::fmax(share, 0) * static_cast<double>(count)), count - 1);
  }

  const Scale& scale;
  std::size_t count;
  Limits edges;
};

void sort_by_shade(Mark& discs) {
  std::vector<std::size_t> order(discs.points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return discs.shades[i].value; });
  const Mark unsorted = discs;
  for (std::size_t i = 0; i < order.size(); ++i) {
    discs.points[i] = unsorted.points[order[i]];
    discs.shades[i] = unsorted.shades[order[i]];
  }
}

/// Of all the panels that share the colour scale with this label.
std::vector<double*> shaded_values(Figure& figure, const std::string& label) {
  std::vector<double*> values;
  for (Panel& panel : figure.panels) {
    if (panel.colour.label != label) continue;
    for (Mark& mark : panel.marks) {
      for (Shade& shade : mark.shades) {
        if (shade.kind == Shade::Kind::value) values.push_back(&shade.value);
      }
    }
  }
  return values;
}

/// Whether a log scale suits. The values that are too small even for that are raised to its lower end.
bool fit_to_log_scale(Figure& figure, const std::string& label) {
  // On a linear scale, what is below this share of the largest has the colour of 0. A quarter of the values may be so.
  constexpr double least_seen = 1e-3;
  // More orders of magnitude would hide the differences among the values that matter.
  constexpr double least_shown = 1e-8;
  const std::vector<double*> values = shaded_values(figure, label);
  double largest = 0;
  for (const double* value : values) largest = std::max(largest, *value);
  const auto unseen = std::ranges::count_if(values, [&](const double* value) { return *value < least_seen * largest; });
  const auto zeros = std::ranges::count_if(values, [](const double* value) { return *value <= 0; });
  if (unseen == zeros || 4 * unseen < std::ssize(values)) return false;
  for (double* value : values) {
    if (*value >= least_shown * largest) continue;
    *value = least_shown * largest;
    figure.note("The darkest colour also stands for all smaller values");
  }
  return true;
}

}  // namespace

Shade::Kind kind_of(Status status) {
  return static_cast<Shade::Kind>(static_cast<int>(Shade::Kind::undefined) + static_cast<int>(status));
}

std::string value_name(const Slice& slice, bool names_time) {
  const Variable& variable = *slice.variable;
  if (names_time && variable.has("time") && slice.view.size("time") == 1)
    return fmt::format("{} at t = {}", variable.name, results::short_labels(slice.view, "time").front());
  if (names_time || slice.pooled.empty()) return variable.name;
  return fmt::format("{} {} over {}", results::is_yes_or_no(variable) ? "share" : "mean", variable.name,
                     listed(slice.pooled));
}

Resolution::Resolution(const Request& request, const Sources& sources, const Needs& needs) {
  const std::vector<Factor> factors = factors_of(sources, request, needs);
  const bool is_alone = std::ranges::count(factors, Factor::Role::panel, &Factor::role) == 0;
  const double zoom = std::min(request.dpi / 96, is_alone ? 4.0 : 2.0);
  columns = static_cast<std::size_t>(zoom * (is_alone ? 440 : 200));
  rows = static_cast<std::size_t>(zoom * (is_alone ? 270 : 150));
}

void add_heat(Panel& panel, const Slice& slice, const std::string& across, const std::string& up,
              const Resolution& most) {
  const Bins columns(slice.view, across, panel.x, most.columns);
  const Bins rows(slice.view, up, panel.y, most.rows);
  ThinImage image(columns.count(), rows.count());
  for_each_shade(slice, across, up,
                 [&](std::size_t i, std::size_t j, const Shade& shade) { image.add(columns(i), rows(j), shade); });
  Mark mark{.shape = Shape::image,
            .points = {{columns.edges().low, rows.edges().low}, {columns.edges().high, rows.edges().high}},
            .columns = columns.count()};
  results::walk({rows.count(), columns.count()}, [&](const results::Position& at) {
    mark.shades.push_back(image.at(columns.shown_in(at[1]), rows.shown_in(at[0])));
  });
  panel.marks.push_back(std::move(mark));
  name_colours(panel, slice);
}

void add_spots(Panel& panel, const Slice& slice, const Spots& spots, const Resolution& most) {
  constexpr std::size_t most_discs = 5000;
  const std::size_t count = slice.view.size(spots.dimension);
  name_colours(panel, slice);
  if (!spots.are_cells && count <= most_discs) return add_discs(panel, slice, spots);
  Limits xs;
  Limits ys;
  for (std::size_t i = 0; i < count; ++i) {
    const Point place = spots.place(i);
    if (std::isnan(panel.x.place(place.x) + panel.y.place(place.y))) continue;
    widen(xs, place.x);
    widen(ys, place.y);
  }
  // Scattered spots fill an image only if there are a few for each cell.
  const std::size_t side =
      spots.are_cells ? most.columns : static_cast<std::size_t>(std::sqrt(static_cast<double>(count) / 2));
  const Strip columns(panel.x, xs, spots.are_cells, std::min(side, most.columns));
  const Strip rows(panel.y, ys, spots.are_cells, std::min(side, most.rows));
  ThinImage image(columns.count, rows.count);
  for_each_shade(slice, spots.dimension, {}, [&](std::size_t i, std::size_t /*none*/, const Shade& shade) {
    const Point place = spots.place(i);
    if (!std::isnan(place.x + place.y)) image.add(columns(place.x), rows(place.y), shade);
  });
  Mark mark{.shape = Shape::image,
            .points = {{columns.edges.low, rows.edges.low}, {columns.edges.high, rows.edges.high}},
            .columns = columns.count};
  results::walk({rows.count, columns.count},
                [&](const results::Position& at) { mark.shades.push_back(image.at(at[1], at[0])); });
  panel.marks.push_back(std::move(mark));
}

void bring_out_largest(Figure& figure) {
  for (Panel& panel : figure.panels) {
    for (Mark& mark : panel.marks) {
      if (mark.shape == Shape::points && mark.shades.size() == mark.points.size()) sort_by_shade(mark);
    }
    const Scale& scale = panel.colour;
    const bool is_free = !scale.is_log && std::isnan(scale.range.low) && std::isnan(scale.range.high);
    if (!is_free || !fit_to_log_scale(figure, scale.label)) continue;
    for (Panel& other : figure.panels) other.colour.is_log |= other.colour.label == scale.label;
  }
}

}  // namespace archipel::figures
