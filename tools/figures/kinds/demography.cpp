// What `demography` finds: a value for each stage, and one for each entry of the matrix.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "figures/kinds/kinds.hpp"
#include "figures/ruler.hpp"
#include "figures/shades.hpp"

namespace archipel::figures {
namespace {

Sources findings(const Sources& sources, Request request, const std::vector<std::string>& usual,
                 const Dimensions& along) {
  if (sources.front().view.file().attribute("analysis") != "demography")
    refuse_kind(sources.front(), request, "a stage structure",
                call_name("demography") + " finds it, and writes a result with " + setting_name("file") + ".");
  if (request.variables.empty()) request.variables = usual;
  return with_variables(sources, request, {}, along);
}

std::string in_words(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
}

Figure with_growth_factors(Figure figure, const Sources& sources) {
  for (const Source& source : sources) {
    figure.note(fmt::format("Growth factor{} {:.5g}", sources.size() > 1 ? " of " + source.name : "",
                            source.view.file().numbers("growth_factor").front()));
  }
  return figure;
}

/// The bars of several results stand side by side.
void add_bars(Panel& panel, const Slice& slice, std::size_t which, std::size_t of) {
  Ruler ruler(slice.view, "stage", panel.x);
  results::Cursor values(slice.view, *slice.variable, {"stage"});
  const double width = 0.76 / static_cast<double>(of);
  Mark bars = slice.mark(Shape::area, {});
  for (std::size_t i = 0; i < slice.view.size("stage"); ++i) {
    const double left = ruler(i) - 0.38 + width * static_cast<double>(which);
    const double height = std::isfinite(values.number(i)) ? values.number(i) : 0;
    bars.points.insert(bars.points.end(), {{left, 0}, {left, height}, {left + width, height}, {left + width, 0}});
  }
  panel.marks.push_back(std::move(bars));
  panel.y.label = slice.variable->name;
  panel.y.caption = in_words(panel.y.label);
  if (!panel.y.is_log && std::isnan(panel.y.range.low)) panel.y.range.low = 0;
}

void add_entries(Panel& panel, const Slice& slice) {
  constexpr std::size_t most_written = 8;
  const std::vector<std::size_t> shape = results::shape_of(slice.view, {"stage", "from_stage"});
  if (std::max(shape[0], shape[1]) > most_written) return;
  results::Cursor values(slice.view, *slice.variable, {"stage", "from_stage"});
  results::walk(shape, [&](const results::Position& at) {
    const double value = values.number(at);
    if (value == 0 || std::isnan(value)) return;
    panel.marks.push_back({.shape = Shape::text,
                           .points = {{static_cast<double>(at[1]), static_cast<double>(at[0])}},
                           .shades = {{value}},
                           .text = fmt::format("{:.2g}", value),
                           .side = Side::centre});
  });
}

}  // namespace

Figure structure_figure(const Sources& sources, const Request& request) {
  const Sources chosen = findings(sources, request, {"stable_structure", "reproductive_values"}, {"stage"});
  const Needs needs{
      .along = {"stage"}, .apart = {variable_factor, "from_stage"}, .has_dashes = false, .can_pool = false};
  Figure figure = arranged(chosen, request, needs, [&](Figure& /*figure*/, Panel& panel, const Slice& slice) {
    add_bars(panel, slice, panel.marks.size(), sources.size());
  });
  for (Key& key : figure.legend) key.shape = Shape::area;
  return with_growth_factors(std::move(figure), sources);
}

Figure stage_map_figure(const Sources& sources, const Request& request) {
  const std::string suffix = "_by_patch";
  const ResultReader& file = sources.front().view.file();
  if (file.find("stable_structure" + suffix) == nullptr)
    refuse_kind(sources.front(), request, "values for several patches",
                "Use " + setting_name("kind", "structure") + ".");
  Request chosen = request;
  if (chosen.variables.empty()) chosen.variables = {"stable_structure", "reproductive_values"};
  for (std::string& name : chosen.variables) {
    if (file.find(name + suffix) != nullptr) name += suffix;
  }
  Figure figure = map_figure(sources, chosen);

  for (Panel& panel : figure.panels) {
    const std::string& name = panel.colour.label;
    panel.colour.caption = in_words(name.substr(0, name.find(suffix)));
    // The colour bar already names the variable.
    if (const std::size_t place = panel.title.find(name); place != std::string::npos) {
      const std::string_view comma = ", ";
      panel.title.erase(place < comma.size() ? place : place - comma.size(), name.size() + comma.size());
    }
  }
  return with_growth_factors(std::move(figure), sources);
}

Figure elasticities_figure(const Sources& sources, const Request& request) {
  const Needs needs{.along = {"stage", "from_stage"}, .has_colours = false};
  const Sources chosen = findings(sources, request, {"elasticities"}, needs.along);
  const Resolution most(request, chosen, needs);
  const Draw draw = [&](Figure& /*figure*/, Panel& panel, const Slice& slice) {
    add_heat(panel, slice, "from_stage", "stage", most);
    add_entries(panel, slice);
    panel.x.label = "from stage";
    panel.y.label = "to stage";
    panel.y.is_reversed = true;
  };
  return with_growth_factors(arranged(chosen, request, needs, draw), sources);
}

}  // namespace archipel::figures
