// The landscape at chosen times: as cells, at the patches' positions, or as a graph.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <cmath>
#include <map>
#include <numbers>

#include "figures/colours.hpp"
#include "figures/kinds/graph_layout.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/page/lettering.hpp"
#include "figures/page/scales.hpp"
#include "figures/shades.hpp"

namespace archipel::figures {
namespace {

constexpr std::size_t most_in_graph = 500;
constexpr std::size_t most_named = 26;

const Variable* numbers_named(const ResultReader& file, const std::string& name, bool is_whole = false) {
  const Variable* variable = file.find(name);
  const bool suits = variable != nullptr && (is_whole ? variable->type == ResultReader::Type::whole
                                                      : variable->type != ResultReader::Type::text);
  return suits ? variable : nullptr;
}

/// Moves an image of rows and columns to where the raster lies. Its rows run from the top down.
void move_onto_raster(Panel& panel, const std::string& transform) {
  std::vector<double> terms;
  for (const std::string& word : split(transform, ' ')) terms.push_back(parse_number(word).value_or(missing));
  if (terms.size() != 6) return;
  Mark& image = panel.marks.back();
  for (Point& corner : image.points)
    corner = {terms[0] + (corner.x - 0.5) * terms[1], terms[3] + (corner.y - 0.5) * terms[5]};
  std::swap(image.points[0].y, image.points[1].y);
  std::ranges::reverse(image.shades);
  for (std::size_t first = 0; first < image.shades.size(); first += image.columns)
    std::ranges::reverse(std::span(image.shades).subspan(first, image.columns));
  panel.x.label = "map x";
  panel.y.label = "map y";
  panel.x.is_whole = panel.y.is_whole = panel.y.is_reversed = false;
}

class Mapper {
 public:
  explicit Mapper(const Resolution& most) : most_(most) {}

  void draw(Panel& panel, const Slice& slice, const Request& request) {
    const ResultReader& file = slice.view.file();
    panel.y_unit = 1;
    if (numbers_named(file, "patch_row", true) != nullptr && numbers_named(file, "patch_col", true) != nullptr) {
      add_places(panel, slice, "col", "row");
      panel.x.label = "column";
      panel.x.is_whole = panel.y.is_whole = panel.y.is_reversed = true;
      return move_onto_raster(panel, file.attribute("raster_transform"));
    }
    for (const auto& [x, y] : {std::pair("lon", "lat"), std::pair("x", "y")}) {
      const std::string prefix = "patch_";
      if (numbers_named(file, prefix + x) != nullptr && numbers_named(file, prefix + y) != nullptr)
        return add_places(panel, slice, x, y);
    }
    add_graph(panel, slice, request);
  }

 private:
  void add_places(Panel& panel, const Slice& slice, const std::string& x, const std::string& y) const {
    results::Cursor xs(slice.view, slice.view.file().variable("patch_" + x), {"patch"});
    results::Cursor ys(slice.view, slice.view.file().variable("patch_" + y), {"patch"});
    const Spots spots{"patch", [&](std::size_t i) { return Point{xs.number(i), ys.number(i)}; }, x == "col"};
    add_spots(panel, slice, spots, most_);
    if (!spots.are_cells) add_names(panel, slice, spots);
    panel.x.label = x == "lon" ? "longitude" : x;
    panel.y.label = y == "lat" ? "latitude" : y;
    if (y != "lat") return;
    const std::size_t count = slice.view.size("patch");
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) sum += ys.number(i);
    panel.y_unit = 1 / std::fmax(std::cos(sum / static_cast<double>(count) * std::numbers::pi / 180), 0.1);
  }

  /// Also makes room around the outermost discs.
  static void add_names(Panel& panel, const Slice& slice, const Spots& spots) {
    if (slice.view.size("patch") > most_named) return;
    const std::vector<std::string> names = results::short_labels(slice.view, "patch");
    Limits xs;
    Limits ys;
    for (std::size_t i = 0; i < names.size(); ++i) {
      const Point place = spots.place(i);
      panel.marks.push_back(
          {.shape = Shape::text, .points = {place}, .text = shortened(names[i], 90), .side = Side::above});
      widen(xs, place.x);
      widen(ys, place.y);
    }
    const double room = 0.12 * std::max(xs.high - xs.low, ys.high - ys.low);
    panel.marks.push_back(
        {Shape::room, {}, {{xs.low - room, ys.low - 0.6 * room}, {xs.high + room, ys.high + 1.3 * room}}});
  }

  void add_graph(Panel& panel, const Slice& slice, const Request& request) {
    const Graph& graph = graph_of(slice.view, request);
    Mark links{Shape::line, {.colour = pale_grey, .width = 1}};
    for (const auto& [from, to] : graph.edges)
      links.points.insert(links.points.end(), {graph.places[from], graph.places[to], {missing, missing}});
    panel.marks.push_back(std::move(links));
    const results::Picks picks = slice.view.picks("patch");
    const Spots spots{"patch", [&](std::size_t i) { return graph.places.at(graph.recorded.at(picks[i])); }};
    add_spots(panel, slice, spots, most_);
    add_names(panel, slice, spots);
    panel.x.is_hidden = panel.y.is_hidden = true;
  }

  const Graph& graph_of(const View& view, const Request& request) {
    const auto [entry, is_new] = graphs_.try_emplace(view.file());
    if (!is_new) return entry->second;
    const ResolvedScenario scenario = ResolvedScenario::of(view.file());
    if (scenario.patches() > most_in_graph) {
      refuse_kind({view, ""}, request, fmt::format("positions for a landscape of more than {} patches", most_in_graph),
                  "Give the patches' table a 'position', or use " + setting_name("kind", "heat") + ".");
    }
    return entry->second = laid_out(scenario);
  }

  Resolution most_;
  std::map<ResultReader, Graph> graphs_;
};

}  // namespace

Figure map_figure(const Sources& sources, const Request& request) {
  if (request.log_x || request.log_y)
    refuse_kind(sources.front(), request, "linear axes", setting_name("log") + " puts its colours on a log scale.");
  Sources chosen = with_variables(sources, request, {results::Role::recorded, results::Role::measure}, {"patch"});
  const Needs needs{.along = {"patch"}, .apart = {"time"}, .has_colours = false};
  std::size_t others = 1;
  for (const Factor& factor : factors_of(at_the_end(chosen), request, needs))
    others *= factor.role == Factor::Role::panel ? factor.shown : 1;
  for (Source& source : chosen) {
    View& view = source.view;
    if (!view.has("time") || view.is_narrowed("time")) continue;
    const std::size_t times = std::min<std::size_t>(most_panels / others, others == 1 ? 6 : 4);
    view = times > 1 ? view.with("time", view.picks("time").spread(times)) : view.part("time", view.size("time") - 1);
  }
  Mapper mapper(Resolution(request, chosen, needs));
  return arranged(chosen, request, needs,
                  [&](Figure& /*figure*/, Panel& panel, const Slice& slice) { mapper.draw(panel, slice, request); });
}

}  // namespace archipel::figures
