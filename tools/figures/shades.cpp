#include "figures/shades.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/contents.hpp>
#include <archipel/results/facts.hpp>
#include <archipel/results/pooling.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/colours.hpp"
#include "figures/page/scales.hpp"
#include "figures/page/ticks.hpp"
#include "figures/ruler.hpp"
#include "figures/survey.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

constexpr const char* never = "never";

/// Calls `visit` with each value that is shown on the colour scale with this label.
template <class Visit>
void for_each_shaded(Figure& figure, const std::string& label, const Visit& visit) {
  for (Panel& panel : figure.panels) {
    if (panel.colour.label != label) continue;
    for (Mark& mark : panel.marks) {
      for (Shade& shade : mark.shades) {
        if (shade.kind == Shade::Kind::value) visit(shade.value);
      }
    }
  }
}

/// Values that are too small for the scale count as empty, so that the far tail of a front does not look occupied. On
/// a log scale, more orders of magnitude would hide the differences that matter. Gives the name of their colour.
std::string set_smallest_to_zero(Figure& figure, const std::string& label, double largest, bool is_log) {
  const int exponent = static_cast<int>(std::floor(std::log10(largest))) - (is_log ? 6 : 3);
  const double least = std::pow(10.0, exponent);
  bool is_any_set = false;
  for_each_shaded(figure, label, [&](double& value) {
    if (value == 0 || value >= least) return;
    value = 0;
    is_any_set = true;
  });
  if (!is_any_set) return {};
  const bool is_only_scale =
      std::ranges::all_of(figure.panels, [&](const Panel& one) { return one.colour.label == label; });
  return (is_only_scale ? "" : label + " ") + "below " + power_of_ten_text(exponent);
}

void fit_colour_scale(Figure& figure, const Scale& scale, bool is_landscape) {
  std::vector<double> values;
  Limits range;
  for_each_shaded(figure, scale.label, [&](double value) {
    values.push_back(value);
    widen(range, value);
  });
  const bool is_free = !scale.is_log && std::isnan(scale.range.low) && std::isnan(scale.range.high);
  const bool turns_log = is_free && is_skewed(values);
  const bool is_amount = range.low >= 0 && range.high > 0;
  const bool are_whole = std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
  const bool is_zero_or_one = is_landscape && is_free && are_whole && range.low == 0 && range.high == 1;
  std::string if_empty;
  if (is_amount && !are_whole && (turns_log || (is_free && is_landscape)))
    if_empty = set_smallest_to_zero(figure, scale.label, range.high, turns_log);
  const bool can_be_empty = is_amount && !is_zero_or_one && (is_landscape || turns_log || scale.is_log);
  if (can_be_empty && if_empty.empty()) if_empty = "0";
  for (Panel& panel : figure.panels) {
    if (panel.colour.label != scale.label) continue;
    panel.colour.is_log |= turns_log;
    panel.is_yes_or_no = is_zero_or_one;
    panel.answers = {" = 0", " = 1"};
    panel.if_empty = if_empty;
  }
}

}  // namespace

void for_each_shade(const Slice& slice, const std::string& first, const std::string& second,
                    const ShadeVisitor& visit) {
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
  if (results::is_first_time(slice.view.file(), *slice.variable)) panel.if_undefined = never;
  if (slice.view.file().attribute("analysis") == "threshold") panel.if_undefined = "no flip";
}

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
  // The margins take about 200 pixels of a page whose size is given.
  constexpr double usual_room = 420;
  double room = is_alone ? usual_room : 240;
  if (request.size) {
    double panels = 1;
    for (const Factor& factor : factors)
      panels *= factor.role == Factor::Role::panel ? static_cast<double>(factor.shown) : 1;
    room = std::clamp((std::min(request.size->width, request.size->height) - 200) / std::ceil(std::sqrt(panels)), 40.0,
                      2 * room);
  }
  side = static_cast<std::size_t>(zoom * room);
  reduction = room / usual_room;
}

void add_heat(Panel& panel, const Slice& slice, const std::string& across, const std::string& up,
              const Resolution& most, Precedence precedence) {
  const Bins columns(slice.view, across, panel.x, most.columns, slice.order_along(across));
  const Bins rows(slice.view, up, panel.y, most.rows, slice.order_along(up));
  ThinImage image(columns.count(), rows.count(), precedence);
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

void fit_colours(Figure& figure, bool is_landscape) {
  std::vector<std::string> done;
  for (const Panel& panel : figure.panels) {
    if (panel.is_yes_or_no || panel.if_undefined == never || results::holds(done, panel.colour.label)) continue;
    done.push_back(panel.colour.label);
    fit_colour_scale(figure, panel.colour, is_landscape);
  }
}

}  // namespace archipel::figures
