// The landscape at chosen times: as cells, as polygons, at the patches' positions, or as a graph.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/results/facts.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "figures/colours.hpp"
#include "figures/kinds/framing.hpp"
#include "figures/kinds/graph_layout.hpp"
#include "figures/kinds/ground.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/page/lettering.hpp"
#include "figures/page/scales.hpp"
#include "figures/spots.hpp"

namespace archipel::figures {
namespace {

constexpr std::size_t most_in_graph = 500;
constexpr std::size_t most_named = 26;

/// Moves an image of rows and columns to where the raster lies. Its rows run from the top down.
void move_onto_raster(Mark& image, const std::array<double, 6>& transform) {
  for (Point& corner : image.points)
    corner = {transform[0] + (corner.x - 0.5) * transform[1], transform[3] + (corner.y - 0.5) * transform[5]};
  std::swap(image.points[0].y, image.points[1].y);
  std::ranges::reverse(image.shades);
  for (std::size_t first = 0; first < image.shades.size(); first += image.columns)
    std::ranges::reverse(std::span(image.shades).subspan(first, image.columns));
}

class Mapper {
 public:
  Mapper(const Sources& sources, const Request& request, const Resolution& most) : request_(request), most_(most) {
    if (!request.size_by.empty()) sizes_.emplace(sources, request.size_by, "patch");
  }

  void draw(Figure& figure, Panel& panel, const Slice& slice) {
    const ResultReader& file = slice.view.file();
    const results::Geography geography = results::geography_of(file);
    panel.y_unit = 1;
    if (has_cells(file)) {
      add_cells(panel, slice, geography);
    } else if (geography.x != nullptr) {
      add_positions(panel, slice, geography);
    } else {
      add_graph(panel, slice);
    }
    if (sizes_) sizes_->explain(figure);
  }

 private:
  [[nodiscard]] Spots spots_of(const Slice& slice, std::function<Point(std::size_t)> place) const {
    const bool is_time = results::is_first_time(slice.view.file(), *slice.variable);
    return {.dimension = "patch",
            .place = std::move(place),
            .precedence = is_time ? Precedence::earliest : Precedence::largest,
            .sizes = sizes_ ? sizes_->in(slice.view) : std::vector<double>()};
  }

  void add_cells(Panel& panel, const Slice& slice, const results::Geography& geography) const {
    if (sizes_)
      refuse_kind({slice.view, ""}, request_, "points for " + setting_name("size_by") + ", but these patches are cells",
                  "Leave it out.");
    results::Cursor columns(slice.view, slice.view.file().variable("patch_col"), {"patch"});
    results::Cursor rows(slice.view, slice.view.file().variable("patch_row"), {"patch"});
    Spots spots = spots_of(slice, [&](std::size_t i) { return Point{columns.number(i), rows.number(i)}; });
    spots.are_cells = true;
    add_spots(panel, slice, spots, most_);
    if (geography.raster) {
      move_onto_raster(panel.marks.back(), geography.raster->transform);
      return set_on_ground(panel, geography);
    }
    panel.x.label = "column";
    panel.y.label = "row";
    panel.x.is_whole = panel.y.is_whole = panel.y.is_reversed = true;
  }

  void add_positions(Panel& panel, const Slice& slice, const results::Geography& geography) {
    results::Cursor xs(slice.view, *geography.x, {"patch"});
    results::Cursor ys(slice.view, *geography.y, {"patch"});
    const Spots spots = spots_of(slice, [&](std::size_t i) { return Point{xs.number(i), ys.number(i)}; });
    if (geography.has_outlines && !sizes_) {
      add_outlines(panel, slice, spots, results::outlines_of(slice.view), most_);
      add_names_within(panel, slice, spots);
    } else {
      add_spots(panel, slice, spots, most_);
      add_names(panel, slice, spots);
    }
    set_on_ground(panel, geography);
  }

  /// Each name is black or white, whichever can be read on its polygon.
  static void add_names_within(Panel& panel, const Slice& slice, const Spots& spots) {
    const bool are_all_polygons = std::ranges::count(panel.marks, Shape::points, &Mark::shape) == 0;
    if (slice.view.size("patch") > most_named || slice.in_figure > 1 || !are_all_polygons) return;
    const std::vector<std::string> names = results::short_labels(slice.view, "patch");
    for_each_shade(slice, "patch", {}, [&](std::size_t i, std::size_t /*none*/, const Shade& shade) {
      panel.marks.push_back({.shape = Shape::text,
                             .points = {spots.place(i)},
                             .shades = {shade},
                             .text = shortened(names[i], 90),
                             .side = Side::centre});
    });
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

  void add_graph(Panel& panel, const Slice& slice) {
    const Graph& graph = graph_of(slice.view);
    Mark links{Shape::line, {.colour = pale_grey, .width = 1}};
    for (const auto& [from, to] : graph.edges)
      links.points.insert(links.points.end(), {graph.places[from], graph.places[to], {missing, missing}});
    panel.marks.push_back(std::move(links));
    const results::Picks picks = slice.view.picks("patch");
    const Spots spots = spots_of(slice, [&](std::size_t i) { return graph.places.at(graph.recorded.at(picks[i])); });
    add_spots(panel, slice, spots, most_);
    add_names(panel, slice, spots);
    panel.x.is_hidden = panel.y.is_hidden = true;
  }

  const Graph& graph_of(const View& view) {
    const auto [entry, is_new] = graphs_.try_emplace(view.file());
    if (!is_new) return entry->second;
    const ResolvedScenario scenario = ResolvedScenario::of(view.file());
    if (scenario.patches() > most_in_graph) {
      refuse_kind({view, ""}, request_, fmt::format("positions for a landscape of more than {} patches", most_in_graph),
                  "Give the patches' table a 'position', or use " + setting_name("kind", "heat") + ".");
    }
    return entry->second = laid_out(scenario);
  }

  const Request& request_;
  Resolution most_;
  std::optional<DiscSizes> sizes_;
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
  const std::array notes{choose_times(chosen, std::min<std::size_t>(most_panels / others, others == 1 ? 6 : 4)),
                         choose_cells(chosen, request)};
  Mapper mapper(chosen, request, Resolution(request, chosen, needs));
  Figure figure = arranged(chosen, request, needs,
                           [&](Figure& whole, Panel& panel, const Slice& slice) { mapper.draw(whole, panel, slice); });
  for (const std::string& note : notes) {
    if (!note.empty()) figure.note(note);
  }
  fit_colours(figure, true);
  return figure;
}

}  // namespace archipel::figures
