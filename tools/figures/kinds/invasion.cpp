// What `invasion` finds: R0 or the growth rate against the parameters, and each patch's share.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/colours.hpp"
#include "figures/contour.hpp"
#include "figures/kinds/kinds.hpp"

namespace archipel::figures {
namespace {

const Variable& quantity(const Sources& sources, const Request& request, std::string_view name) {
  const Source& source = sources.front();
  for (const Variable& variable : source.view.file().variables()) {
    if (variable.attribute("quantity") == name) return variable;
  }
  refuse_kind(source, request, "the growth of rare invaders",
              call_name("invasion") + " finds it, and writes a result with " + setting_name("file") + ".");
}

/// Gives the scales that show a quantity its name in words.
void name_in_words(Figure& figure, const ResultReader& file) {
  for (Panel& panel : figure.panels) {
    for (Scale* scale : {&panel.y, &panel.colour}) {
      const Variable* shown = file.find(scale->label);
      if (shown != nullptr && !shown->attribute("quantity").empty()) scale->caption = shown->attribute("quantity");
    }
  }
}

/// The line through a heat map on which the invaders neither grow nor decline.
void add_threshold_contour(Figure& figure, Panel& panel) {
  const bool is_r0 = panel.colour.caption == "R0";
  if ((!is_r0 && panel.colour.caption != "growth rate") || panel.marks.back().shape != Shape::image) return;
  const Mark& image = panel.marks.back();
  std::vector<double> excess;
  excess.reserve(image.shades.size());
  for (const Shade& shade : image.shades)
    excess.push_back(shade.kind == Shade::Kind::value ? shade.value - (is_r0 ? 1 : 0) : missing);
  std::vector<Point> line = zero_contour(excess, image.columns);
  if (line.empty()) return;
  const auto value_at = [&](const Scale& scale, double Point::*which, double cell, std::size_t cells) {
    const double place = std::lerp(scale.place(image.points[0].*which), scale.place(image.points[1].*which),
                                   (cell + 0.5) / static_cast<double>(cells));
    return scale.is_log ? std::pow(10.0, place) : place;
  };
  for (Point& point : line) {
    if (std::isnan(point.x)) continue;
    point = {value_at(panel.x, &Point::x, point.x, image.columns),
             value_at(panel.y, &Point::y, point.y, excess.size() / image.columns)};
  }
  // The white edge shows the line on dark colours.
  const Pen pen{.colour = black, .width = 1.4};
  panel.marks.push_back({.pen = {.colour = white, .width = 3.6}, .points = line, .is_backdrop = true});
  panel.marks.push_back({.pen = pen, .points = std::move(line), .is_backdrop = true});
  figure.explain({is_r0 ? "invasion threshold, R0 = 1" : "invasion threshold", Shape::line, pen});
}

/// A dashed line at the value above which the invaders grow.
void add_threshold(Figure& figure, Panel& panel) {
  const bool is_r0 = panel.y.caption == "R0";
  if (!is_r0 && (panel.y.caption != "growth rate" || panel.y.is_log)) return;
  Limits along;
  for (const Mark& mark : panel.marks) {
    for (const Point& point : mark.points) {
      if (!panel.x.is_log || point.x > 0) along = {std::fmin(along.low, point.x), std::fmax(along.high, point.x)};
    }
  }
  if (!(along.low < along.high)) return;
  const double level = is_r0 ? 1 : 0;
  const Pen pen{.colour = grey, .dash = 1, .width = 1};
  panel.marks.insert(panel.marks.begin(), {Shape::line, pen, {{along.low, level}, {along.high, level}}});
  figure.explain({"invasion threshold", Shape::line, pen});
}

}  // namespace

Figure invasion_figure(const Sources& sources, const Request& request) {
  const bool has_r0 = std::ranges::none_of(
      sources, [](const Source& source) { return source.view.file().attribute("new_cases").empty(); });
  const Variable& usual = quantity(sources, request, has_r0 ? "R0" : "growth rate");
  Request chosen = request;
  if (chosen.variables.empty()) chosen.variables = {usual.name};
  Figure figure = sweep_figure(sources, chosen);
  name_in_words(figure, sources.front().view.file());
  for (Panel& panel : figure.panels) {
    add_threshold(figure, panel);
    if (!sources.front().view.has("run")) add_threshold_contour(figure, panel);
  }
  return figure;
}

// Many patches that have no positions, as in a long chain, are drawn along an axis.
Figure shares_figure(const Sources& sources, const Request& request) {
  constexpr std::size_t most_in_network = 50;
  const View& view = sources.front().view;
  const ResultReader& file = view.file();
  Request chosen = request;
  chosen.variables = {quantity(sources, request, "share").name};
  if (file.labels("patch").size() == 1)
    refuse_kind(sources.front(), request, "several patches",
                "The only patch has the whole share. Use " + setting_name("kind", "invasion") + ".");
  if (!has_places(file) && view.size("patch") > most_in_network) chosen.x = "patch";
  Figure figure = chosen.x.empty() ? map_figure(sources, chosen) : sweep_figure(sources, chosen);

  name_in_words(figure, file);
  if (sources.size() == 1 && results::swept_dimensions(file).empty()) {
    const auto value = [&](std::string_view name) {
      return file.numbers(quantity(sources, request, name).name).front();
    };
    figure.note(fmt::format("Growth rate {:.5g}{}", value("growth rate"),
                            file.attribute("new_cases").empty() ? "" : fmt::format(", R0 {:.5g}", value("R0"))));
  }
  return figure;
}

}  // namespace archipel::figures
