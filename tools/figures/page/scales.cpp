#include "figures/page/scales.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "figures/colours.hpp"

namespace archipel::figures {
namespace {

using Which = Scale Panel::*;

Limits values_on(Figure& figure, const Panel& panel, Which which) {
  const Scale& scale = panel.*which;
  Limits limits;
  const auto add = [&](double value) {
    if (!scale.is_log || value > 0) widen(limits, value);
    if (scale.is_log && value <= 0 && which != &Panel::colour)
      figure.note("The log scale leaves out values of 0 or less");
  };
  for (const Tick& name : scale.names) add(name.at);
  for (const Mark& mark : panel.marks) {
    if (which == &Panel::colour) {
      for (const Shade& shade : mark.shades) add(shade.kind == Shade::Kind::value ? shade.value : missing);
    } else if (!mark.is_backdrop && (which == &Panel::x || mark.shape != Shape::rug)) {
      for (const Point& point : mark.points) add(which == &Panel::x ? point.x : point.y);
    }
  }
  return limits;
}

double span_of(const Scale& scale, const Limits& limits) { return scale.place(limits.high) - scale.place(limits.low); }

/// One range serves all the panels, unless it would leave nothing to see in one of them.
void fit_scale(Figure& figure, Which which) {
  constexpr double least_seen = 0.01;  // Two pixels or so.
  std::vector<Limits> own;
  own.reserve(figure.panels.size());
  for (const Panel& panel : figure.panels) own.push_back(values_on(figure, panel, which));
  for (std::size_t i = 0; i < own.size(); ++i) {
    Scale& scale = figure.panels[i].*which;
    Limits all;
    for (std::size_t j = 0; j < own.size(); ++j) {
      if ((figure.panels[j].*which).label != scale.label) continue;
      widen(all, own[j].low);
      widen(all, own[j].high);
    }
    const double size = std::max(std::abs(own[i].low), std::abs(own[i].high));
    const bool is_dwarfed = which != &Panel::colour && !scale.is_log && size > 0 && figure.panels[i].y_unit == 0 &&
                            std::isnan(scale.range.high) && size < least_seen * span_of(scale, all);
    if (is_dwarfed) figure.note("The panels have different scales");
    scale.is_tight |= which == &Panel::colour;
    scale = fitted(scale, is_dwarfed ? own[i] : all);
  }
}

Colour colour_of(const Panel& panel, const Shade& shade, unsigned& kinds_seen) {
  const Scale& scale = panel.colour;
  const bool is_lost =
      shade.kind == Shade::Kind::value && (scale.is_log || !panel.if_empty.empty()) && shade.value <= 0;
  const Shade::Kind kind = is_lost ? Shade::Kind::not_positive : shade.kind;
  kinds_seen |= 1U << static_cast<unsigned>(kind);
  if (kind != Shade::Kind::value) return key_of(kind).pen.colour;
  if (panel.is_yes_or_no) return shade.value != 0 ? colour_of_yes : colour_of_no;
  const double value = std::clamp(shade.value, scale.range.low, scale.range.high);
  return gradient((scale.place(value) - scale.place(scale.range.low)) / span_of(scale, scale.range));
}

/// Whether any of its colours is one of the colour bar.
bool paint(Figure& figure, Panel& panel) {
  unsigned kinds_seen = 0;
  for (Mark& mark : panel.marks) {
    for (const Shade& shade : mark.shades) mark.colours.push_back(colour_of(panel, shade, kinds_seen));
    if (mark.shades.size() == 1) mark.pen.colour = mark.colours.front();
    if (mark.shape == Shape::text && !mark.shades.empty()) mark.pen.colour = is_light(mark.pen.colour) ? black : white;
    mark.shades = {};
  }
  if (panel.is_yes_or_no) {
    figure.explain({panel.colour.label + panel.answers[1], Shape::area, {colour_of_yes}});
    figure.explain({panel.colour.label + panel.answers[0], Shape::area, {colour_of_no}});
  }

  for (auto kind = static_cast<unsigned>(Shade::Kind::not_positive); kinds_seen >> kind != 0; ++kind) {
    Key key = key_of(static_cast<Shade::Kind>(kind));
    if (static_cast<Shade::Kind>(kind) == Shade::Kind::undefined) key.text = panel.if_undefined;
    if (static_cast<Shade::Kind>(kind) == Shade::Kind::not_positive && !panel.if_empty.empty())
      key.text = panel.if_empty;
    if ((kinds_seen >> kind & 1U) != 0) figure.explain(key);
  }
  return !panel.is_yes_or_no && (kinds_seen & 1U << static_cast<unsigned>(Shade::Kind::value)) != 0;
}

}  // namespace

void widen(Limits& limits, double value) {
  if (std::isfinite(value)) limits = {std::fmin(limits.low, value), std::fmax(limits.high, value)};
}

Scale fitted(Scale scale, const Limits& values) {
  const bool has_low = !std::isnan(scale.place(scale.range.low));
  const bool has_high = !std::isnan(scale.place(scale.range.high));
  double low = scale.place(has_low ? scale.range.low : values.low);
  double high = scale.place(has_high ? scale.range.high : values.high);
  if (std::isnan(low)) low = std::isnan(high) ? 0 : high - 1;
  if (std::isnan(high)) high = low + 1;
  const double size = std::max({std::abs(low), std::abs(high), scale.is_log ? 1.0 : 0.0});
  if (high - low <= std::max(1e-9 * size, 1e-290)) {  // Rounding noise is not worth magnifying.
    const double reach = scale.is_log || size < 1e-280 || scale.is_whole ? 1 : size / 10;
    const double centre = has_high && !has_low ? high : low;
    low = has_low || (centre == 0 && !scale.is_log) ? centre : centre - reach;
    high = has_high && !has_low ? centre : centre + reach;
  }
  const double margin = scale.is_tight ? 0 : std::max(0.04 * (high - low), scale.names.empty() ? 0 : 0.2);
  low -= has_low ? 0 : margin;
  high += has_high ? 0 : margin;
  const auto value_at = [&](double place) {
    return scale.is_log ? std::pow(10.0, std::clamp(place, -305.0, 305.0)) : place;
  };
  scale.range = {value_at(low), value_at(high)};
  return scale;
}

void resolve_scales(Figure& figure) {
  for (const Which which : {&Panel::x, &Panel::y, &Panel::colour}) fit_scale(figure, which);
  std::set<std::string> with_bars;
  for (Panel& panel : figure.panels) {
    if (paint(figure, panel)) with_bars.insert(panel.colour.label);
  }
  for (Panel& panel : figure.panels) {
    if (!with_bars.contains(panel.colour.label)) panel.colour = {};
  }
}

}  // namespace archipel::figures
