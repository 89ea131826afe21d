// A measure against a column, with a point for each patch or class.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>
#include <map>

#include "figures/colours.hpp"
#include "figures/curves.hpp"
#include "figures/kinds/kinds.hpp"
#include "figures/shades.hpp"
#include "figures/survey.hpp"
#include "figures/thinning.hpp"

namespace archipel::figures {
namespace {

/// More points than this overlap, so they are translucent, and different runs get different panels.
constexpr std::size_t crowd = 100;

/// The positions that have both values. Of very many, one for each pixel.
std::vector<std::size_t> visible_among(const std::vector<Point>& points, const Panel& panel) {
  constexpr std::size_t most = 20000;
  const PointStream stream = [&](const std::function<void(const Point&)>& take) {
    std::ranges::for_each(points, take);
  };
  const std::vector<Point> kept = points.size() > most ? thin_cloud(stream, panel, false) : points;
  std::vector<std::size_t> positions;
  std::size_t i = 0;
  for (const Point& point : kept) {
    if (!std::isfinite(point.x + point.y)) continue;
    while (points[i].x != point.x || points[i].y != point.y) ++i;
    positions.push_back(i++);
  }
  return positions;
}

class Scatter {
 public:
  Scatter(const Sources& sources, const Request& request, std::string dimension)
      : request_(request), dimension_(std::move(dimension)) {
    constexpr std::size_t enough = 100000;
    const auto is_log = [&](const std::string& name, const Limits& range) {
      return !(range.low <= 0) && std::ranges::all_of(sources, [&](const Source& source) {
        const Variable* variable = source.view.file().find(name);
        return variable != nullptr && variable->type != ResultReader::Type::text &&
               suits_log_axis(sample_of(source.view, *variable, enough));
      });
    };
    is_log_x_ = request.log_x || is_log(request.x, request.x_range);
    for (const Variable* variable : sources.front().variables)
      is_log_y_[variable->name] = is_log(variable->name, request.y_range);
    if (!request.size_by.empty()) sizes_.emplace(sources, request.size_by, dimension_);
    const View& view = sources.front().view;
    const Variable* colour = view.file().find(request.colour);
    if (!dimension_of_column(view.file(), request.colour).empty() && colour->has(dimension_))
      colours_ = colour_scale_of(Column(view, request.colour, dimension_), request);
  }

  [[nodiscard]] bool colours_points() const { return colours_.has_value(); }

  void draw(Figure& figure, Panel& panel, const Slice& slice) {
    const Column xs(slice.view, request_.x, dimension_);
    const Column ys(slice.view, slice.variable->name, dimension_);
    name_axes(panel, slice, xs);
    std::vector<Point> points;
    for (std::size_t i = 0; i < xs.numbers.size(); ++i) points.push_back({xs.numbers[i], ys.numbers[i]});
    if (std::ranges::any_of(points, [](const Point& point) { return !std::isfinite(point.x + point.y); }))
      figure.note("Points that lack a value are left out");
    std::vector<std::size_t> shown = visible_among(points, panel);
    Mark discs = slice.symbols(Symbol::disc, symbol_size(points.size()) + 1, {});
    if (points.size() > crowd || sizes_) discs.pen.opacity = 0.6;
    if (sizes_) {
      const std::vector<double> sizes = sizes_->in(slice.view);
      std::ranges::stable_sort(shown, std::greater(), [&](std::size_t i) { return sizes[i]; });
      for (const std::size_t i : shown) discs.sizes.push_back(sizes[i]);
      sizes_->explain(figure);
    }
    for (const std::size_t i : shown) discs.points.push_back(points[i]);
    if (colours_) colour(figure, panel, discs, Column(slice.view, request_.colour, dimension_), shown);
    panel.marks.push_back(std::move(discs));
  }

 private:
  void name_axes(Panel& panel, const Slice& slice, const Column& xs) {
    panel.x.label = request_.x;
    panel.x.names = xs.names();
    panel.x.is_log = is_log_x_ && xs.words.empty();
    panel.y.label = value_name(slice, slice.pooled.empty());
    panel.y.is_log = request_.log || request_.log_y || is_log_y_[slice.variable->name];
    if (results::is_yes_or_no(*slice.variable) && slice.pooled.empty()) panel.y.names = {{0, "no"}, {1, "yes"}};
  }

  void colour(Figure& figure, Panel& panel, Mark& discs, const Column& column,
              const std::vector<std::size_t>& shown) const {
    const bool has_legend = !column.words.empty() && column.words.size() <= palette.size();
    if (!has_legend) panel.colour = *colours_;
    for (std::size_t i = 0; i < column.words.size() && has_legend; ++i)
      figure.explain({column.words[i], Shape::points, {.colour = palette.at(i), .symbol = Symbol::disc}});
    for (const std::size_t i : shown) {
      const double value = column.numbers[i];
      if (!has_legend) {
        discs.shades.push_back(std::isnan(value) ? Shade{0, Shade::Kind::undefined} : Shade{value});
      } else if (std::isnan(value)) {
        figure.explain(key_of(Shade::Kind::undefined));
        discs.pen.colour = discs.colours.emplace_back(key_of(Shade::Kind::undefined).pen.colour);
      } else {
        discs.pen.colour = discs.colours.emplace_back(palette.at(static_cast<std::size_t>(value)));
      }
    }
  }

  const Request& request_;
  std::string dimension_;
  bool is_log_x_ = false;
  std::map<std::string, bool> is_log_y_;
  std::optional<DiscSizes> sizes_;
  std::optional<Scale> colours_;
};

}  // namespace

Figure scatter_figure(const Sources& sources, const Request& request) {
  using results::Role;
  if (request.x.empty())
    refuse_kind(sources.front(), request, "a column of the patches or classes",
                "Name it with " + setting_name("x") + ".");
  check_column(sources, request.x, "x");
  const View& view = sources.front().view;
  const std::string dimension = dimension_of_column(view.file(), request.x);
  Sources chosen = with_variables(sources, request, {Role::measure, Role::finding, Role::recorded}, {dimension});
  for (Source& source : chosen) {
    if (request.variables.empty()) std::erase(source.variables, source.view.file().find(request.x));
    if (source.variables.empty()) source = with_variables({source}, request, {Role::recorded}, {dimension}).front();
  }
  chosen = at_the_end(std::move(chosen));
  Scatter scatter(chosen, request, dimension);
  Request rest = request;
  if (scatter.colours_points()) rest.colour.clear();
  const bool has_colours = !scatter.colours_points() && (!rest.colour.empty() || view.size(dimension) <= crowd);
  const Needs needs{.along = {dimension}, .apart = {variable_factor}, .has_colours = has_colours, .has_dashes = false};
  Figure figure = arranged(chosen, rest, needs,
                           [&](Figure& whole, Panel& panel, const Slice& slice) { scatter.draw(whole, panel, slice); });
  for (Key& key : figure.legend) {
    if (key.shape == Shape::line) key = {key.text, Shape::points, {.colour = key.pen.colour, .symbol = Symbol::disc}};
  }
  return figure;
}

}  // namespace archipel::figures
